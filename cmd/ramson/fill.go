package main

import (
	"cmp"
	"errors"
	"sort"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

const (
	// fewestParties is the smallest network for which every protocol can be planned.
	fewestParties = 3

	// maxStretch is how many times its usual value a run lets a planned parameter
	// grow to make up for a weak one. Without it, -threshold 1000 would plan
	// over a thousand checkpoints and run for many minutes.
	maxStretch = 8
)

// fillActive returns Π_a's parameters.
func (o *options) fillActive(t plan.Target) (active.Params, error) {
	given := active.Params{Hops: o.hops, Checkpoints: o.checkpoints, Threshold: o.threshold}
	around, held := t, given
	if o.given["threshold"] {
		around.Loss = 0 // the loss only sets the threshold
		held.Threshold = cmp.Or(o.threshold, plan.ZeroThreshold)
	}
	usual := func() (active.Params, error) {
		p := given
		if p.Hops == 0 || p.Checkpoints == 0 {
			free, err := planFreely(o, t, active.Params{})
			if err != nil {
				return p, err
			}
			p.Hops, p.Checkpoints = cmp.Or(p.Hops, free.Hops), cmp.Or(p.Checkpoints, free.Checkpoints)
		}
		if !o.given["threshold"] {
			p.Threshold = leastThreshold(t, p)
		}
		return p, nil
	}
	return fill(o, around, held, usual, func(fitted, usual active.Params) bool {
		return fitted.Hops > maxStretch*usual.Hops || fitted.Checkpoints > maxStretch*usual.Checkpoints
	})
}

// fillNoisy returns Π_ν's parameters.
func (o *options) fillNoisy(t plan.Target) (noisy.Params, error) {
	given := noisy.Params{Hops: o.hops, Noise: o.noise, Messages: max(1, o.messages)}
	if given.Hops > 0 && given.Noise > 0 {
		return given, nil
	}
	usual := func() (noisy.Params, error) {
		free, err := planFreely(o, t, noisy.Params{Messages: given.Messages})
		free.Hops, free.Noise = cmp.Or(given.Hops, free.Hops), cmp.Or(given.Noise, free.Noise)
		return free, err
	}
	return fill(o, t, given, usual, func(fitted, usual noisy.Params) bool {
		return fitted.Hops > maxStretch*usual.Hops || fitted.Noise > maxStretch*usual.Noise
	})
}

// fill plans around the parameters given by hand, which stand. If that cannot meet
// the target, or a run would be stretched, the rest are as usual: as they would be
// with nothing given by hand.
func fill[P plan.Params](o *options, t plan.Target, given P, usual func() (P, error), stretched func(fitted, usual P) bool) (P, error) {
	fitted, _, err := plan.Plan(t, given)
	if err != nil && !errors.Is(err, plan.ErrUnreachable) || !o.byHand() && !o.tooSmall() {
		return fitted, err
	}
	if err == nil && !o.running {
		return fitted, nil
	}
	p, usualErr := usual()
	if err == nil && (usualErr != nil || !stretched(fitted, p)) {
		return fitted, nil
	}
	return p, usualErr
}

// planFreely plans with nothing given by hand. A run that is too small to hide
// anyone gets the plan of the smallest that is not.
func planFreely[P plan.Params](o *options, t plan.Target, p P) (P, error) {
	if o.tooSmall() {
		t.Parties, t.Corrupt = fewestParties, 0
	}
	p, _, err := plan.Plan(t, p)
	return p, err
}

// tooSmall reports whether this run may have too few parties for any plan.
func (o *options) tooSmall() bool { return o.running && o.parties < fewestParties }

// leastThreshold returns the least t at which the target's loss aborts under 1%
// of sessions.
func leastThreshold(t plan.Target, p active.Params) int {
	return sort.Search(2*checkpoint.MaxCheckpoints, func(threshold int) bool {
		p.Threshold = threshold
		chance, err := plan.AbortChance(t.Parties, p, t.Loss)
		return err == nil && chance < 0.0099 // which keeps the union bound under 1% too
	})
}
