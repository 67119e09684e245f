package main

import (
	"cmp"
	"errors"
	"sort"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

const (
	// fewestParties is the smallest network for which Π_a can be planned.
	fewestParties = 3

	// maxStretch is how many times its usual value a run lets a planned parameter
	// grow to make up for a weak one. Without it, -threshold 1000 would plan
	// over a thousand checkpoints and run for many minutes.
	maxStretch = 8
)

// fillActive returns Π_a's parameters. Those given by hand stand, and the rest
// are planned around them. If that cannot meet the target, the rest are as usual:
// as they would be with nothing given by hand.
func (o *options) fillActive(t plan.Target) (active.Params, error) {
	given := active.Params{Hops: o.hops, Checkpoints: o.checkpoints, Threshold: o.threshold}
	around, held := t, given
	if o.given["threshold"] {
		around.Loss = 0 // the loss only sets the threshold
		held.Threshold = cmp.Or(o.threshold, plan.ZeroThreshold)
	}
	fitted, _, err := plan.Plan(around, held)
	if err != nil && !errors.Is(err, plan.ErrUnreachable) || !o.byHand() && !o.tooSmall() {
		return fitted, err
	}
	if err == nil && !o.running {
		return fitted, nil
	}
	usual, usualErr := o.usual(t, given)
	stretched := usualErr == nil && (fitted.Hops > maxStretch*usual.Hops || fitted.Checkpoints > maxStretch*usual.Checkpoints)
	if err == nil && !stretched {
		return fitted, nil
	}
	return usual, usualErr
}

// tooSmall reports whether this is a run that no target flag could make private.
func (o *options) tooSmall() bool { return o.running && o.parties < fewestParties }

// usual completes p without regard to the privacy that it then has.
func (o *options) usual(t plan.Target, p active.Params) (active.Params, error) {
	if p.Hops == 0 || p.Checkpoints == 0 {
		free := t
		if o.tooSmall() {
			free.Parties, free.Corrupt = fewestParties, 0
		}
		planned, _, err := plan.Plan(free, active.Params{})
		if err != nil {
			return p, err
		}
		p.Hops, p.Checkpoints = cmp.Or(p.Hops, planned.Hops), cmp.Or(p.Checkpoints, planned.Checkpoints)
	}
	if !o.given["threshold"] {
		p.Threshold = leastThreshold(t, p)
	}
	return p, nil
}

// leastThreshold returns the least t at which the target's loss aborts under 1%
// of sessions.
func leastThreshold(t plan.Target, p active.Params) int {
	return sort.Search(2*checkpoint.MaxCheckpoints, func(threshold int) bool {
		p.Threshold = threshold
		chance, err := plan.AbortChance(t.Parties, p, t.Loss)
		return err == nil && chance < 0.0099 // which keeps the union bound under 1% too
	})
}
