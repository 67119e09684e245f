package engine

import (
	"bytes"
	"errors"
	"hash/maphash"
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

var hashSeed = maphash.MakeSeed()

// peelEachOnce gives copies of an onion the result of the first. Otherwise the
// network could multiply, by sending copies, what the time to peel one shows.
func (e *Engine) peelEachOnce(onions [][]byte) ([]onion.Result, []error) {
	placeOfHash := make(map[uint64]int, len(onions))
	distinct := make([][]byte, 0, len(onions))
	places := make([]int, len(onions)) // in distinct
	for i, o := range onions {
		places[i] = len(distinct)
		// Honest onions differ in their first bytes, so only a forged one is hashed whole.
		for _, part := range [][]byte{o[:min(len(o), 32)], o} {
			hash := maphash.Bytes(hashSeed, part)
			place, seen := placeOfHash[hash]
			if !seen {
				placeOfHash[hash] = places[i]
				break
			}
			if bytes.Equal(o, distinct[place]) {
				places[i] = place
				break
			}
		}
		if places[i] == len(distinct) {
			distinct = append(distinct, o)
		}
	}
	peeled, failures := e.peelAll(distinct)
	if len(distinct) == len(onions) {
		return peeled, failures
	}
	results, errs := make([]onion.Result, len(onions)), make([]error, len(onions))
	for i, place := range places {
		results[i], errs[i] = peeled[place], failures[place]
	}
	return results, errs
}

// peelBatch is the most onions that a worker takes at a time.
const peelBatch = 256

func (e *Engine) peelAll(onions [][]byte) ([]onion.Result, []error) {
	results, errs := make([]onion.Result, len(onions)), make([]error, len(onions))
	context := e.Context(e.round)
	stopped := e.inBatches(len(onions), lanes, e.batchLimit(peelBatch), func(from, to int) error {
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
