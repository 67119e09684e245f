package checkpoint

import (
	"crypto/subtle"

	"github.com/ramson-project/ramson/internal/secret"
)

// A Tally counts which of a schedule's checkpoints have come. It is not safe for
// concurrent use. A nil or zero Tally expects nothing.
type Tally struct{ rounds secret.Box[map[int][]entry] }

type entry struct {
	nonce [NonceSize]byte
	seen  int // 0 or 1
}

// NewTally returns a tally in which all of the schedule is missing.
func NewTally(schedule []Checkpoint) *Tally {
	rounds := make(map[int][]entry)
	for _, c := range schedule {
		rounds[c.Round] = append(rounds[c.Round], entry{nonce: c.Nonce})
	}
	return &Tally{secret.Hide(&rounds)}
}

// Observe records a nonce from an onion peeled in the given round. An expected
// nonce counts once, and only in its round; any other is ignored. It is compared
// with all of the round's nonces in constant time.
func (t *Tally) Observe(round int, nonce []byte) {
	if len(nonce) != NonceSize {
		return
	}
	entries := t.entries(round)
	for i := range entries {
		entries[i].seen |= subtle.ConstantTimeCompare(entries[i].nonce[:], nonce)
	}
}

// Count returns how many checkpoints the round has, and how many of them have
// not been observed.
func (t *Tally) Count(round int) (expected, missing int) {
	for _, e := range t.entries(round) {
		expected++
		missing += 1 - e.seen
	}
	return expected, missing
}

func (t *Tally) entries(round int) []entry {
	if t == nil || t.rounds.Get() == nil {
		return nil
	}
	return (*t.rounds.Get())[round]
}
