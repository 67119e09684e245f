package plan

import (
	"math"

	"github.com/ramson-project/ramson/onion"
)

// defaultServers is ⌈√N⌉: the paper's choice for Π_n, and for Π_p enough onions
// at each server to mix well.
func (t Target) defaultServers() int {
	return int(math.Ceil(math.Sqrt(float64(t.Parties))))
}

func firstParties(n int) []onion.PartyID {
	ids := make([]onion.PartyID, n)
	for i := range ids {
		ids[i] = onion.PartyID(i)
	}
	return ids
}
