package main

import (
	"errors"

	"github.com/ramson-project/ramson/mix/plan"
)

const (
	// fewestParties is the smallest network for which every protocol can be planned.
	fewestParties = 3

	// maxStretch is how many times its fallback a run lets a planned parameter grow to make up for a weak one.
	// Without it, -threshold 1000 would plan over a thousand checkpoints and run for many minutes.
	maxStretch = 8
)

// mayFallBack reports, given the error of planning around the parameters set by hand, whether a fallback may be better.
// In that, the other parameters are as they would be with none set by hand. It misses the target, but it runs.
func (r request) mayFallBack(err error) bool {
	if !r.byHand() && !r.tooSmall() {
		return false
	}
	return errors.Is(err, plan.ErrUnreachable) || err == nil && r.runs()
}

// fallbackTarget gives a run that is too small to hide anyone the plan of the smallest that is not.
func (r request) fallbackTarget() plan.Target {
	t := r.target
	if r.tooSmall() {
		t.Parties, t.Corrupt = fewestParties, 0
	}
	return t
}

func (r request) tooSmall() bool { return r.runs() && r.target.Parties < fewestParties }

// leastByHand returns 1 for a run with one party, for which nothing can be planned, and otherwise 0.
func (r request) leastByHand() int {
	if r.runs() && r.target.Parties == 1 {
		return 1
	}
	return 0
}
