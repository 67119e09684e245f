package attack

import (
	"context"
	"slices"

	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// Drop plays an active adversary that drops all that the target sends in round 1. Of two recipients, it names the one
// who then gets less. With a Collector, it plays the game of [Lab.Collect], and sees whether the message still comes.
func (l *Lab) Drop(ctx context.Context) (Result, error) {
	choose, newWatcher := swap, l.whoGetsLess
	if l.Collector != nil {
		choose, newWatcher = l.oneWriter, l.insideCollector
	}
	return l.play(ctx, choose, func(who cast) player {
		p := newWatcher(who)
		watch := p.Watch
		p.Watch, p.Tamper = nil, func(round int, links []sim.Transmission) []sim.Transmission {
			if round == 1 {
				links = slices.DeleteFunc(links, who.isFromTarget)
			}
			watch(round, links)
			return links
		}
		return p
	})
}

func (l *Lab) whoGetsLess(who cast) player {
	c := l.newCounter()
	a := sim.Adversary{Corrupt: l.Corrupt, Watch: c.watch}
	if len(l.Corrupt) > 0 { // sim cannot look inside every kind of party
		a.Inspect = c.inspect
	}
	return player{a, func() (verdict, error) { return verdict{lean: -c.surplus(who)}, nil }}
}

// Isolate plays an active adversary that drops all that the others send in round 1, and whose own parties never abort.
// Of two recipients, it names the one who then gets more.
func (l *Lab) Isolate(ctx context.Context) (Result, error) {
	return l.play(ctx, swap, func(who cast) player {
		c := l.newCounter()
		var keys sim.Keyring
		var relayed []sim.Transmission // in place of the corrupt parties, which would count checkpoints
		a := sim.Adversary{Corrupt: l.Corrupt, Keys: func(k sim.Keyring) { keys = k }}
		a.Tamper = func(round int, links []sim.Transmission) []sim.Transmission {
			if round == 1 {
				links = who.fromTarget(links)
			}
			links, relayed = append(withoutCorrupt(keys, links), relayed...), nil
			for _, t := range links {
				if peeled, ok := peel(keys, round, t); ok {
					relayed = append(relayed, sim.Transmission{From: t.To, To: peeled.Next, Onion: peeled.Onion})
				}
			}
			c.watch(round, links)
			return links
		}
		return player{a, func() (verdict, error) { return verdict{lean: c.surplus(who)}, nil }}
	})
}

func (c cast) isFromTarget(t sim.Transmission) bool { return t.From == c.target() }

func (c cast) fromTarget(links []sim.Transmission) []sim.Transmission {
	return slices.DeleteFunc(slices.Clone(links), func(t sim.Transmission) bool { return !c.isFromTarget(t) })
}

func withoutCorrupt(k sim.Keyring, links []sim.Transmission) []sim.Transmission {
	return slices.DeleteFunc(links, func(t sim.Transmission) bool { return k.Identities[t.From] != nil })
}

// peel opens an onion that a corrupt party is to relay in that round.
func peel(k sim.Keyring, round int, t sim.Transmission) (onion.Result, bool) {
	id := k.Identities[t.To]
	if id == nil {
		return onion.Result{}, false
	}
	peeled, err := onion.ProcOnion(k.Params, id.OnionKey(), t.To, k.Contexts[round-1], t.Onion)
	return peeled, err == nil && peeled.Kind == onion.Relay
}

// Replay plays an active adversary that delivers each of the target's onions
// twice in round 1, and once more in round 2. Peeling is deterministic, so copies
// that get through stay equal. Of two recipients, it names the one who gets more
// of them.
func (l *Lab) Replay(ctx context.Context) (Result, error) {
	return l.play(ctx, swap, func(who cast) player {
		c, seen := l.newCounter(), map[string]bool{}
		var copies []sim.Transmission
		a := sim.Adversary{Tamper: func(round int, links []sim.Transmission) []sim.Transmission {
			if round == 1 {
				copies = who.fromTarget(links)
			}
			if round <= 2 {
				links = append(links, copies...)
			}
			if round <= l.hops() {
				return links
			}
			for _, t := range links {
				if seen[string(t.Onion)] {
					c.received[t.To]++
				}
				seen[string(t.Onion)] = true
			}
			return links
		}}
		return player{a, func() (verdict, error) { return verdict{lean: c.surplus(who)}, nil }}
	})
}
