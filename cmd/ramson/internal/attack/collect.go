package attack

import (
	"context"
	"math"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// Collect plays a passive adversary that sees inside the lab's Collector. Either the target or its partner writes to
// that, and all others are silent. The adversary keeps the exact chance that each onion is the one's or the other's,
// and so has the likelihood ratio when it sees which onion holds the message.
func (l *Lab) Collect(ctx context.Context) (Result, error) {
	return l.playWithOdds(ctx, l.oneWriter, l.insideCollector)
}

// oneWriter makes the target the only writer in the first input, and its partner in the second.
func (l *Lab) oneWriter(t trial, first bool) {
	writer := t.partner()
	if first {
		writer = t.target()
	}
	message := mix.Message{To: *l.Collector, Body: t.input[t.target()][0].Body}
	clear(t.input)
	t.input[writer] = []mix.Message{message}
}

func (l *Lab) insideCollector(who cast) player {
	t := newTracer(who.honest[:2], l.Corrupt)
	var message string // the onion that held it
	a := sim.Adversary{Corrupt: l.Corrupt, Watch: t.watch}
	a.Inspect = func(round int, peelings []sim.Peeling) {
		t.inspect(round, peelings)
		for _, p := range peelings {
			if p.Peeled.Kind == onion.Message {
				message = string(p.Received)
			}
		}
	}
	return player{a, func() (verdict, error) {
		// If silent users write to themselves, the writer is the one who gets nothing.
		surplus := len(t.goingTo(who.partner())) - len(t.goingTo(who.target()))
		if surplus != 0 {
			return verdict{lean: math.Inf(surplus)}, nil
		}
		for _, s := range t.flight {
			if s.onion == message {
				return verdict{lean: math.Log(s.belief[0] / s.belief[1])}, nil
			}
		}
		return verdict{lean: math.Inf(1)}, nil // no message came, and only the target's onion is ever dropped
	}}
}
