package active

import (
	"slices"

	"github.com/ramson-project/ramson/prf/checkpoint"
)

// DropSelfPairs is the flaw NoSelfPairs. Only package testhook's door leads here.
func (r *rules) DropSelfPairs() {
	r.schedule = slices.DeleteFunc(r.schedule, func(c checkpoint.Checkpoint) bool { return c.Peer == r.self })
	r.tally = checkpoint.NewTally(r.schedule)
}
