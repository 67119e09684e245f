package main

import (
	"cmp"
	"fmt"
	"sort"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

var activeProtocol = protocol{
	own:   []string{"hops", "checkpoints", "threshold"},
	delta: 1e-4, choose: chooseActive, explain: explainActive, bound: boundActive,
}

func chooseActive(r request) (setup, error) {
	p, err := planActive(r)
	if err != nil {
		return setup{}, err
	}
	s, err := newSetup(r, r.target, p)
	s.Hops, s.Checkpoints, s.Threshold = p.Hops, p.Checkpoints, &p.Threshold
	s.title = fmt.Sprintf("Π_a: %d parties, L %d, μ %d, t %d", s.Parties, p.Hops, p.Checkpoints, p.Threshold)
	v := s.report.Terms
	s.terms = []term{
		{"escape", v.Escape}, {"detect", v.Detect}, {"mix", v.Mix}, {"volume", v.Volume}, {"probe", v.Probe},
	}
	if v.Composition > 0 {
		s.terms = append(s.terms, term{"composition", v.Composition})
	}
	return s, err
}

func planActive(r request) (active.Params, error) {
	t, given := r.target, active.Params{Hops: r.hops, Checkpoints: r.checkpoints}
	if r.threshold != unset {
		t.Loss = 0 // the loss only sets the threshold
		given.Threshold = cmp.Or(r.threshold, plan.ZeroThreshold)
	}
	fitted, _, err := plan.Plan(t, given)
	if !r.mayFallBack(err) {
		return fitted, err
	}
	fallback, fallbackErr := activeFallback(r)
	stretched := fitted.Hops > maxStretch*fallback.Hops || fitted.Checkpoints > maxStretch*fallback.Checkpoints
	if err == nil && (fallbackErr != nil || !stretched) {
		return fitted, nil
	}
	return fallback, fallbackErr
}

func activeFallback(r request) (active.Params, error) {
	p := active.Params{Hops: r.hops, Checkpoints: r.checkpoints, Threshold: r.threshold}
	if p.Hops == 0 || p.Checkpoints == 0 {
		free, _, err := plan.Plan(r.fallbackTarget(), active.Params{})
		if err != nil {
			return p, err
		}
		p.Hops, p.Checkpoints = cmp.Or(p.Hops, free.Hops), cmp.Or(p.Checkpoints, free.Checkpoints)
	}
	if p.Threshold == unset {
		p.Threshold = leastThreshold(r.target, p)
	}
	return p, nil
}

// leastThreshold returns the least t at which the target's loss aborts under 1% of sessions.
func leastThreshold(t plan.Target, p active.Params) int {
	return sort.Search(2*checkpoint.MaxCheckpoints, func(threshold int) bool {
		p.Threshold = threshold
		chance, err := plan.AbortChance(t.Parties, p, t.Loss)
		return err == nil && chance < 0.0099 // which keeps the union bound under 1% too
	})
}

func explainActive(r *planResult) error {
	r.Dropped, r.Loss, r.FalseAbort = &r.report.Dropped, &r.target.Loss, &r.report.FalseAbort
	return nil
}

func boundActive(result *attackResult, variation plan.Target) error {
	report, err := plan.EvaluateAt(variation, result.params.(active.Params), 0) // nothing is dropped
	result.VolumeBound = (1 + report.Terms.Volume) / 2
	return err
}
