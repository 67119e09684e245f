package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

type noisyProtocol struct{}

func (noisyProtocol) flags() flagUse {
	return flagUse{own: []string{"hops", "noise", "messages"}, ignored: []string{"loss"}}
}

func (noisyProtocol) choose(r request) (setup, error) {
	p, err := planNoisy(r)
	if err != nil {
		return setup{}, err
	}
	t := r.differentialTarget()
	report, err := plan.Evaluate(t, p)
	s := newSetup(r, p, t, report)
	s.Hops, s.Noise, s.Messages = p.Hops, p.Noise, p.Messages
	s.title = fmt.Sprintf("Π_ν: %d parties, L %d, ν %d, B %d", s.Parties, p.Hops, p.Noise, p.Messages)
	s.terms = []term{{"mix", report.Terms.Mix}, {"trim", report.Terms.Trim}, {"volume", report.Terms.Volume}}
	return s, err
}

func planNoisy(r request) (noisy.Params, error) {
	messages, err := r.room(float64(r.target.Parties), "parties")
	given := noisy.Params{Hops: r.hops, Noise: r.noise, Messages: messages}
	if err != nil || given.Hops > 0 && given.Noise > 0 {
		return given, err
	}
	fitted, _, err := plan.Plan(r.differentialTarget(), given)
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

// address deals the messages out to the senders in turn, and gives each a uniform recipient.
func (noisyProtocol) address(s setup, bodies [][]byte, random *rand.Rand) [][]mix.Message {
	input := make([][]mix.Message, s.Parties)
	senders := random.Perm(s.Parties)
	for i, body := range bodies {
		from := senders[i%s.Parties]
		input[from] = append(input[from], mix.Message{To: onion.PartyID(random.IntN(s.Parties)), Body: body})
	}
	return input
}

func (noisyProtocol) explain(result *planResult) error {
	p := result.params.(noisy.Params)
	w, err := plan.FindWitness(result.target, p)
	if result.Delta < 1 {
		result.Witness = &witness{append([]int{}, w.Q...), w.Lambda, w.Beta, w.Epsilon}
	}
	return cmp.Or(err, addLeastEpsilon(result, p))
}

func (noisyProtocol) bound(result *attackResult, variation plan.Target) error {
	report, err := plan.Evaluate(variation, result.params.(noisy.Params))
	result.ProvedBound = (1 + report.Delta) / 2
	return err
}
