package sim

import (
	"bytes"

	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A label tells a session's valid onions apart: each starts with a fresh
// encapsulation.
type label [32]byte

// inspector returns the hook through which party i records what the adversary may
// know. Parties run side by side, so it writes only to its own node.
func (r *run) inspector(i int) func([]byte, onion.Result) {
	n := &r.nodes[i]
	return func(received []byte, peeled onion.Result) {
		own := r.own[label(received)]
		if !own && !n.corrupt {
			return
		}
		peeled.Onion = bytes.Clone(peeled.Onion)
		peeled.Nonce = bytes.Clone(peeled.Nonce)
		peeled.Message = bytes.Clone(peeled.Message)
		n.peelings = append(n.peelings, Peeling{onion.PartyID(i), bytes.Clone(received), peeled, own})
	}
}

// inspect ends a round, or round 0: it notes which of the onions about to be sent
// are the adversary's own, and hands over what the inspectors recorded.
func (r *run) inspect(round int) {
	if r.Adversary.Inspect == nil {
		return
	}
	var peelings []Peeling
	r.own = map[label]bool{}
	for i := range r.nodes {
		n := &r.nodes[i]
		if n.corrupt { // it formed all that it sends, except what it relays
			for _, p := range n.outbox {
				r.own[label(p.Onion)] = true
			}
		}
		for _, p := range n.peelings {
			if p.Peeled.Kind == onion.Relay {
				r.own[label(p.Peeled.Onion)] = p.Own
			}
		}
		peelings, n.peelings = append(peelings, n.peelings...), nil
	}
	if round > 0 {
		r.Adversary.Inspect(round, peelings)
	}
}

func (r *run) keyring() Keyring {
	k := Keyring{Identities: map[onion.PartyID]*pki.Identity{}, Params: r.shape}
	for i := range r.nodes {
		if r.nodes[i].corrupt {
			k.Identities[onion.PartyID(i)] = r.network.identities[i]
		}
	}
	e := engine.Of(r.nodes[0].party)
	for round := 1; e != nil && round <= r.shape.MaxHops; round++ {
		k.Contexts = append(k.Contexts, e.Context(round))
	}
	return k
}
