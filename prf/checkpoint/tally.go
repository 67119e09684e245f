package checkpoint

import (
	"encoding/binary"
	"math/bits"

	"github.com/ramson-project/ramson/internal/secret"
)

// A Tally counts which of a schedule's checkpoints have come. It is not safe for
// concurrent use. A nil or zero Tally expects nothing.
//
// No branch or memory address depends on a nonce's bytes, or on whether it
// matched. That rules out a hash table, so a round of n nonces takes time in
// proportion to n·log²n. The time does show how many nonces were expected, and
// how many of [NonceSize] bytes were observed.
type Tally struct{ rounds secret.Box[map[int]*table] }

// A table has one round's checkpoints, and the observed nonces that have yet to
// be matched with them.
type table struct{ checkpoints, observed []entry }

// An entry is a nonce and two bits. An observed nonce is only seen, so it sorts
// before an equal checkpoint.
type entry struct{ high, low, flags uint64 }

const (
	flagSeen     = 1
	flagExpected = 2

	// Up to this many nonces, comparing each with every checkpoint is quicker than
	// sorting. So a caller may count after every nonce.
	fewObserved = 64
)

func newEntry(nonce []byte, flags uint64) entry {
	return entry{binary.BigEndian.Uint64(nonce), binary.BigEndian.Uint64(nonce[8:]), flags}
}

// NewTally returns a tally in which all of the schedule is missing.
func NewTally(schedule []Checkpoint) *Tally {
	rounds := make(map[int]*table)
	for _, c := range schedule {
		if rounds[c.Round] == nil {
			rounds[c.Round] = new(table)
		}
		l := rounds[c.Round]
		l.checkpoints = append(l.checkpoints, newEntry(c.Nonce[:], flagExpected))
	}
	return &Tally{secret.Hide(&rounds)}
}

// Observe records a nonce from an onion peeled in the given round. An expected
// nonce counts once, and only in its round; any other is ignored.
func (t *Tally) Observe(round int, nonce []byte) {
	l := t.table(round)
	if l == nil || len(nonce) != NonceSize {
		return
	}
	l.observed = append(l.observed, newEntry(nonce, flagSeen))
	if len(l.observed) > 2*len(l.checkpoints) {
		l.match() // so that a flood takes no more memory
	}
}

// Count returns how many checkpoints the round has, and how many of them have
// not been observed.
func (t *Tally) Count(round int) (expected, missing int) {
	l := t.table(round)
	if l == nil {
		return 0, 0
	}
	l.match()
	for _, e := range l.checkpoints {
		missing += int(^e.flags & flagSeen)
	}
	return len(l.checkpoints), missing
}

func (t *Tally) table(round int) *table {
	if t == nil || t.rounds.Get() == nil {
		return nil
	}
	return (*t.rounds.Get())[round]
}

// match marks the checkpoints that were observed, and forgets the observations.
func (l *table) match() {
	observed := l.observed
	l.observed = nil
	if len(observed) <= fewObserved {
		for _, o := range observed {
			for i := range l.checkpoints {
				l.checkpoints[i].inheritSeen(o)
			}
		}
		return
	}
	all := append(observed, l.checkpoints...)
	sortObliviously(all)
	var previous entry
	for i, e := range all {
		e.inheritSeen(previous)
		previous = e

		// An observation becomes all ones, which the next sort moves to the end.
		ones := (e.flags&flagExpected)>>1 - 1
		all[i] = entry{e.high | ones, e.low | ones, e.flags | ones}
	}
	sortObliviously(all)
	copy(l.checkpoints, all)
}

// inheritSeen marks e as seen if other is seen and has the same nonce.
func (e *entry) inheritSeen(other entry) {
	difference := (e.high ^ other.high) | (e.low ^ other.low)
	_, equal := bits.Sub64(difference, 1, 0) // only zero borrows
	e.flags |= other.flags & flagSeen & equal
}

// sortObliviously is Batcher's bitonic network: which pairs it compares depends on
// the length alone. Entries past the end act as if greater than all others.
func sortObliviously(entries []entry) {
	orderPairs := func(mask int) {
		for i := range entries {
			if j := i ^ mask; i < j && j < len(entries) {
				order(&entries[i], &entries[j])
			}
		}
	}
	for sorted := 1; sorted < len(entries); sorted *= 2 {
		orderPairs(2*sorted - 1) // each sorted run against the next, reversed
		for distance := sorted / 2; distance > 0; distance /= 2 {
			orderPairs(distance)
		}
	}
}

// order swaps a and b if b is less, without a branch.
func order(a, b *entry) {
	_, less := bits.Sub64(b.flags, a.flags, 0)
	_, less = bits.Sub64(b.low, a.low, less)
	_, less = bits.Sub64(b.high, a.high, less)
	high, low, flags := (a.high^b.high)&-less, (a.low^b.low)&-less, (a.flags^b.flags)&-less
	*a = entry{a.high ^ high, a.low ^ low, a.flags ^ flags}
	*b = entry{b.high ^ high, b.low ^ low, b.flags ^ flags}
}
