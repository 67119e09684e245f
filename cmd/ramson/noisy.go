package main

import (
	"cmp"
	"fmt"

	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
)

var noisyProtocol = protocol{
	own: []string{"hops", "noise", "messages"}, ignored: []string{"loss"},
	delta: 1e-4, choose: chooseNoisy, explain: explainNoisy, bound: boundNoisy,
}

func chooseNoisy(r request) (setup, error) {
	p, err := planNoisy(r)
	if err != nil {
		return setup{}, err
	}
	s, err := newSetup(r, r.target, p)
	s.Hops, s.Noise, s.Messages = p.Hops, p.Noise, p.Messages
	s.title = fmt.Sprintf("Π_ν: %d parties, L %d, ν %d, B %d", s.Parties, p.Hops, p.Noise, p.Messages)
	s.terms = []term{{"mix", s.report.Terms.Mix}, {"trim", s.report.Terms.Trim}, {"volume", s.report.Terms.Volume}}
	return s, err
}

func planNoisy(r request) (noisy.Params, error) {
	messages, err := r.room(float64(r.target.Parties), "parties")
	given := noisy.Params{Hops: r.hops, Noise: r.noise, Messages: messages}
	if err != nil || given.Hops > 0 && given.Noise > 0 {
		return given, err
	}
	fitted, _, err := plan.Plan(r.target, given)
	if !r.mayFallBack(err) {
		return fitted, err
	}
	fallback, _, fallbackErr := plan.Plan(r.fallbackTarget(), noisy.Params{Messages: messages})
	fallback.Hops, fallback.Noise = cmp.Or(r.hops, fallback.Hops), cmp.Or(r.noise, fallback.Noise)
	stretched := fitted.Hops > maxStretch*fallback.Hops || fitted.Noise > maxStretch*fallback.Noise
	if err == nil && (fallbackErr != nil || !stretched) {
		return fitted, nil
	}
	return fallback, fallbackErr
}

func explainNoisy(result *planResult) error {
	w, err := plan.FindWitness(result.target, result.params.(noisy.Params))
	if result.Delta < 1 {
		result.Witness = &witness{append([]int{}, w.Q...), w.Lambda, w.Beta, w.Epsilon}
	}
	return err
}

func boundNoisy(result *attackResult, variation plan.Target) error {
	report, err := plan.Evaluate(variation, result.params.(noisy.Params))
	result.ProvedBound = (1 + report.Delta) / 2
	return err
}
