package sim

import "github.com/ramson-project/ramson/onion"

// A Transmission is one onion on one link. From and To may be the same party.
type Transmission struct {
	From, To onion.PartyID
	Onion    []byte
}

// An Adversary has a hook for each of its powers. Any may be nil. They are
// called one at a time, and each round's transmissions come by sender, in the
// order sent.
type Adversary struct {
	// Watch sees what the parties send in a round. It must not change links, or
	// keep the slice; it may keep the onions.
	Watch func(round int, links []Transmission)

	// Tamper returns what arrives in place of what was sent. It may change
	// links and the onions in it.
	Tamper func(round int, links []Transmission) []Transmission
}
