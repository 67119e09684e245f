package attack

import (
	"context"
	"maps"
	"slices"

	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// Probe plays an active adversary that uses Π_a's abort rule to test one onion.
// The inputs are neighbours: the target's message is sent, or is not.
//
// Its own parties prime every check that they can: they withhold Threshold of the
// checkpoints that they owe a party in a round, so that one more loss aborts. It
// then drops the onion of the target's that it can peel farthest without meeting
// a nonce. If nobody aborts, that onion was the message, or a dummy for a check
// that was not primed.
//
// The informed test rules out the second. The adversary knows its own schedules,
// and so knows when every check that the onion could still be meant for is primed.
// That is seldom, so the gain does not show in Success.
func (l *Lab) Probe(ctx context.Context) (Result, error) {
	r, err := l.play(ctx, silence, func(who cast) player {
		p := &prober{Lab: l, who: who, depth: -1}
		p.withheld, p.owed, p.spoke = map[check]int{}, map[string]bool{}, map[onion.PartyID]bool{}
		a := sim.Adversary{Corrupt: l.Corrupt, Keys: func(k sim.Keyring) { p.err = p.prime(k) }, Tamper: p.tamper}
		return player{a, p.verdict}
	})
	r.With, r.Without = r.byInput(func(o outcome) float64 { return oneIf(o.lean > 0) })
	r.InformedWith, r.InformedWithout = r.byInput(func(o outcome) float64 { return oneIf(o.sure) })
	return r, err
}

// A check is one party's count of missing checkpoints in one round.
type check struct {
	round int
	party onion.PartyID
}

type prober struct {
	*Lab
	who  cast
	keys sim.Keyring
	err  error

	forged   [][]sim.Transmission // by round, in place of the corrupt parties' dummies
	withheld map[check]int
	owed     map[string]bool // nonces that the target has yet to show corrupt parties

	depth int                    // how many of the dropped onion's hops were peeled, or -1 if none was dropped
	spoke map[onion.PartyID]bool // who sent in the last round, and so did not abort
}

// prime forges the corrupt parties' dummies, less the first Threshold of each check.
func (p *prober) prime(k sim.Keyring) error {
	p.keys, p.forged = k, make([][]sim.Transmission, p.hops())
	for _, id := range slices.Sorted(maps.Keys(k.Identities)) {
		schedule, err := p.schedule(p.who.session, id, k)
		if err != nil {
			return err
		}
		for _, c := range schedule {
			if c.Peer == p.who.target() {
				p.owed[string(c.Nonce[:])] = true
			}
			if at := (check{c.Round, c.Peer}); p.withheld[at] < p.active().Threshold {
				p.withheld[at]++
				continue
			}
			key := p.Network.Directory().Member(c.Peer).OnionKey()
			dummy, err := onion.FormDummy(k.Params, []onion.Hop{
				{ID: c.Peer, Key: key, Context: k.Contexts[c.Round-1], Nonce: c.Nonce[:]},
				{ID: c.Peer, Key: key, Context: k.Contexts[c.Round]},
			})
			if err != nil {
				return err
			}
			p.forged[c.Round-1] = append(p.forged[c.Round-1], sim.Transmission{From: id, To: c.Peer, Onion: dummy})
		}
	}
	return nil
}

func (p *prober) tamper(round int, links []sim.Transmission) []sim.Transmission {
	if round == p.hops()+1 {
		for _, t := range links {
			p.spoke[t.From] = true
		}
		return links
	}
	if round == 1 {
		links = p.dropOne(withoutCorrupt(p.keys, links))
	}
	for _, t := range links {
		if peeled, ok := peel(p.keys, round, t); ok {
			delete(p.owed, string(peeled.Nonce))
		}
	}
	return append(links, p.forged[round-1]...)
}

// dropOne drops the target's onion that is likeliest to be its message.
func (p *prober) dropOne(links []sim.Transmission) []sim.Transmission {
	best := -1
	for i, t := range links {
		if t.From != p.who.target() {
			continue
		}
		if depth, dummy := p.peelAhead(t); !dummy && depth > p.depth {
			best, p.depth = i, depth
		}
	}
	if best >= 0 {
		return slices.Delete(links, best, best+1)
	}
	return links
}

// peelAhead returns how many hops of a first-round onion are corrupt before the
// first honest one, or that one of them shows a nonce.
func (p *prober) peelAhead(t sim.Transmission) (depth int, dummy bool) {
	for ; depth < p.hops(); depth++ {
		peeled, ok := peel(p.keys, depth+1, t)
		if !ok || len(peeled.Nonce) > 0 {
			return depth, ok
		}
		t.To, t.Onion = peeled.Next, peeled.Onion
	}
	return depth, false
}

func (p *prober) verdict() (verdict, error) {
	if len(p.spoke) < p.parties() {
		return verdict{lean: -1}, p.err
	}
	sure := p.depth >= 0 && len(p.owed) == 0
	for round := p.depth + 1; round <= p.hops(); round++ {
		for _, id := range p.who.honest {
			sure = sure && p.withheld[check{round, id}] == p.active().Threshold
		}
	}
	return verdict{lean: 1, sure: sure}, p.err
}

func (l *Lab) checkpoints() checkpoint.Params {
	return checkpoint.Params{Parties: l.parties(), Rounds: l.hops(), Checkpoints: l.active().Checkpoints}
}

// schedule works out a corrupt party's checkpoints from its keys.
func (l *Lab) schedule(session uint64, id onion.PartyID, k sim.Keyring) ([]checkpoint.Checkpoint, error) {
	identity, directory := k.Identities[id], l.Network.Directory()
	pairwise, err := identity.PairwiseKeys(directory)
	if err != nil {
		return nil, err
	}
	keys, err := pairwise.For(identity, directory)
	if err != nil {
		return nil, err
	}
	return checkpoint.Schedule(l.checkpoints(), session, id, keys)
}
