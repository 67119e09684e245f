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
// Its own parties withhold Threshold of the checkpoints that they owe each party
// in each round, so that one more loss aborts. It then drops one of the target's
// onions. If nobody aborts, that onion was no dummy. This seldom happens, so the
// gain is not in Success, but in how much rarer it is without the message.
func (l *Lab) Probe(ctx context.Context) (Score, error) {
	if err := l.checkActive(); err != nil {
		return Score{}, err
	}
	return l.play(ctx, silence, func(who cast) player {
		var forged [][]sim.Transmission
		var err error
		spoke := map[onion.PartyID]bool{}
		return player{sim.Adversary{
			Corrupt: l.Corrupt,
			Keys:    func(k sim.Keyring) { forged, err = l.barelyEnough(who.session, k) },
			Tamper: func(round int, links []sim.Transmission) []sim.Transmission {
				if round == l.Protocol.hops+1 {
					for _, t := range links {
						spoke[t.From] = true
					}
					return links
				}
				if round == 1 {
					links = slices.DeleteFunc(links, func(t sim.Transmission) bool { return slices.Contains(l.Corrupt, t.From) })
					if i := slices.IndexFunc(links, func(t sim.Transmission) bool { return t.From == who.target() }); i >= 0 {
						links = slices.Delete(links, i, i+1)
					}
				}
				return append(links, forged[round-1]...)
			},
		}, func() (verdict, error) {
			if len(spoke) == l.parties() {
				return verdict{lean: 1}, err
			}
			return verdict{lean: -1}, err
		}}
	})
}

// barelyEnough returns, by round, onions that stand in for the corrupt parties'
// dummies, less the first Threshold that each party expects in each round.
func (l *Lab) barelyEnough(session uint64, k sim.Keyring) ([][]sim.Transmission, error) {
	forged, withheld := make([][]sim.Transmission, l.Protocol.hops), map[[2]int]int{}
	for _, id := range slices.Sorted(maps.Keys(k.Identities)) {
		schedule, err := l.schedule(session, id, k)
		if err != nil {
			return forged, err
		}
		for _, c := range schedule {
			if check := [2]int{c.Round, int(c.Peer)}; withheld[check] < l.Protocol.active.Threshold {
				withheld[check]++
				continue
			}
			key := l.Network.Directory().Member(c.Peer).OnionKey()
			dummy, err := onion.FormDummy(k.Params, []onion.Hop{
				{ID: c.Peer, Key: key, Context: k.Contexts[c.Round-1], Nonce: c.Nonce[:]},
				{ID: c.Peer, Key: key, Context: k.Contexts[c.Round]},
			})
			if err != nil {
				return forged, err
			}
			forged[c.Round-1] = append(forged[c.Round-1], sim.Transmission{From: id, To: c.Peer, Onion: dummy})
		}
	}
	return forged, nil
}

func (l *Lab) checkpoints() checkpoint.Params {
	return checkpoint.Params{Parties: l.parties(), Rounds: l.Protocol.hops, Checkpoints: l.Protocol.active.Checkpoints}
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
