package engine

import (
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// SetKey gives a party a key that no Identity would hold.
func SetKey(p mix.Party, key *onion.PrivateKey) { Of(p).key = key }
