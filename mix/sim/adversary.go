package sim

import (
	"bytes"
	"fmt"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// An Adversary has a hook for each of its powers, and those that are set make
// it one of the paper's three:
//
//	network  Watch
//	passive  also Corrupt and Inspect
//	active   also Keys and Tamper
//
// Hooks are called one at a time, on the goroutine that called Run: Keys first,
// and then Watch, Tamper and Inspect in each round. They get copies, which are
// theirs to keep or change. Only what Tamper returns affects the run.
type Adversary struct {
	// Watch sees what the parties send in a round: by sender, in the order sent.
	Watch func(round int, links []Transmission)

	// Corrupt lists the parties that the adversary has chosen, before the
	// session and for all of it. They run the honest code, aborts included. To
	// make one deviate, take its onions off the links and use its keys.
	Corrupt []onion.PartyID

	// Inspect sees what the corrupt parties know of a round's valid onions: by
	// party, in the order received.
	Inspect func(round int, peelings []Peeling)

	// Keys gets the corrupt parties' keys. Without Tamper they serve only to read,
	// as the paper's passive adversary may.
	Keys func(Keyring)

	// Tamper returns what arrives in place of what was sent. It can drop, copy,
	// delay, change and inject on every link, which is more than the paper's
	// adversary can between honest parties.
	Tamper func(round int, links []Transmission) []Transmission
}

// A Transmission is one onion on one link. From and To may be the same party.
type Transmission struct {
	From, To onion.PartyID
	Onion    []byte
}

// A Peeling links an onion to what it held. Either Party is corrupt, or the onion
// is the adversary's own.
type Peeling struct {
	Party    onion.PartyID
	Received []byte
	Peeled   onion.Result

	// Own says that a corrupt party formed the onion, and so knows every layer
	// of it, whoever peels them.
	Own bool
}

// A Keyring is what it takes to peel as a corrupt party with [onion.ProcOnion],
// and to make onions that parties accept with [onion.FormOnion].
type Keyring struct {
	Identities map[onion.PartyID]*pki.Identity // of the corrupt parties alone
	Params     onion.Params
	Contexts   [][]byte // Contexts[r-1] is for a layer that is peeled in round r; but see [Of]
}

func (a Adversary) check(parties int) error {
	seen := make(map[onion.PartyID]bool, len(a.Corrupt))
	for _, id := range a.Corrupt {
		if uint64(id) >= uint64(parties) {
			return fmt.Errorf("sim: corrupt party %d is not among the %d parties", id, parties)
		}
		if seen[id] {
			return fmt.Errorf("sim: corrupt party %d is listed twice", id)
		}
		seen[id] = true
	}
	return nil
}

// intercept shows the adversary a round's links, and returns what arrives.
func (a Adversary) intercept(round int, links []Transmission) []Transmission {
	if a.Watch != nil {
		a.Watch(round, copyLinks(links))
	}
	if a.Tamper != nil {
		return a.Tamper(round, copyLinks(links))
	}
	return links
}

// copyLinks also hides where the onions lay in memory, which is in the order
// that they had before the shuffle.
func copyLinks(links []Transmission) []Transmission {
	copies := make([]Transmission, len(links))
	for i, t := range links {
		copies[i] = Transmission{t.From, t.To, bytes.Clone(t.Onion)}
	}
	return copies
}
