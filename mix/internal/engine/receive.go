package engine

import (
	"errors"
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// receive peels a round's onions, and counts those that go no further. It
// fails only if the party's own key does, or it is interrupted.
func (e *Engine) receive(received [][]byte, stats *mix.Stats) (relayed []onion.Result, delivered [][]byte, err error) {
	if len(received) == 0 {
		return nil, nil, nil // as for most users of Π_p in most rounds
	}
	stats.Received = len(received)
	results, errs := e.peel(received)
	seen := onion.NewReplayFilter(len(received))
	last := e.round == e.shape.MaxHops
	relayed = results[:0]
	for i, r := range results {
		if errors.Is(errs[i], onion.ErrInvalid) {
			stats.Invalid++
			continue
		}
		if errs[i] != nil {
			return nil, nil, errs[i]
		}
		switch {
		case seen.Add(r.Tag) != nil:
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

func (e *Engine) procAll(onions [][]byte) ([]onion.Result, []error) {
	results, errs := make([]onion.Result, len(onions)), make([]error, len(onions))
	context := e.context(e.round)
	stopped := e.inBatches(len(onions), 16, peelBatch, func(from, to int) error { // 16 fill the vector lanes
		r, err := onion.ProcBatch(e.shape, e.key, e.self, context, onions[from:to])
		copy(results[from:], r)
		copy(errs[from:], err)
		return nil
	})
	if stopped != nil {
		errs = slices.Repeat([]error{stopped}, len(onions))
	}
	return results, errs
}
