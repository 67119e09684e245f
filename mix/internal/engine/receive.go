package engine

import (
	"errors"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// receive peels a round's onions, and counts those that go no further. It
// fails only if the party's own key does.
func (e *Engine) receive(received [][]byte, stats *mix.Stats) (relayed []onion.Result, delivered [][]byte, err error) {
	if len(received) == 0 {
		return nil, nil, nil // as for most users of Π_p in most rounds
	}
	stats.Received = len(received)
	results, errs := e.peel(received)
	seen := onion.NewReplayFilter(len(received))
	last := e.round == e.protocol.MaxHops
	relayed = results[:0]
	for i, r := range results {
		if errors.Is(errs[i], onion.ErrInvalid) {
			stats.Invalid++
			continue
		}
		if errs[i] != nil {
			return nil, nil, errs[i]
		}
		if e.Inspect != nil {
			e.Inspect(e.round, received[i], r)
		}
		switch {
		case seen.Add(r.Tag) != nil && !e.Flaws.NoReplayCheck:
			stats.Replayed++
		case r.Kind == onion.Dummy:
			stats.Dummies++
		case r.Kind == onion.Message && last:
			delivered = append(delivered, r.Message)
		case r.Kind == onion.Relay && !last && e.directory.Member(r.Next) != nil && e.rules.Allows(e.round, r.Next):
			relayed = append(relayed, r)
		default:
			stats.Misrouted++
		}
	}
	return relayed, delivered, nil
}

// peelBatch is the most onions that a worker takes at a time.
const peelBatch = 256

func (e *Engine) peel(onions [][]byte) ([]onion.Result, []error) {
	results, errs := make([]onion.Result, len(onions)), make([]error, len(onions))
	context := e.Context(e.round)
	e.inBatches(len(onions), 16, peelBatch, func(from, to int) error { // 16 fill the vector lanes
		r, err := onion.ProcBatch(e.protocol, e.key, e.self, context, onions[from:to])
		copy(results[from:], r)
		copy(errs[from:], err)
		return nil
	})
	return results, errs
}
