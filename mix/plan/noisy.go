package plan

import (
	"cmp"
	"math"
)

const (
	noisyClaim = "This is proved against an active adversary, for one message more or less between honest " +
		"parties in each of the sessions counted, if onions are ideal and corruption is static; the protocol and " +
		"the proof are ours, not the paper's, and no person has refereed the proof."

	// maxNoise is the most that noisy.Params allows.
	maxNoise = 1 << 24
)

func (p noisyProtocol) evaluate(t Target) (Report, error) {
	if err := cmp.Or(checkEpsilon(t.Epsilon), p.Validate(t.Parties)); err != nil {
		return Report{}, err
	}
	corrupt, messages := atLeastOne(t.Corrupt, t.Parties), max(1, p.Messages)
	load := float64(messages) + float64(p.Noise)*float64(p.Hops+1)/2
	r := Report{
		Epsilon: t.Epsilon, Delta: 1, Terms: Terms{Volume: 1}, Claim: noisyClaim,
		CorruptParties: corrupt, CorruptServers: corrupt,
		Cost: newCost(p.Onion(t.suite(), t.MessageSize), noisyLayers(p.Hops, p.Noise, messages), load),
	}
	r.Cost.BlowUp /= float64(messages)
	if t.Parties-corrupt < 2 {
		return r, nil
	}
	best := newProver(t).best(p.Hops, p.Noise, t.Epsilon)
	if best.delta() < 1 {
		r.Delta, r.Terms = best.delta(), best.terms
	}
	return r, nil
}

func noisyLayers(hops, noise, messages int) float64 {
	return (float64(messages+noise) + float64(noise)*float64(hops)/2) * float64(hops+1)
}

func (p noisyProtocol) leastEpsilon(t Target) (float64, error) {
	if t.Parties-atLeastOne(t.Corrupt, t.Parties) < 2 {
		return math.Inf(1), nil
	}
	prover := newProver(t)
	choices := prover.choices(p.Hops, p.Noise, t.Delta, t.Delta)
	return firstEpsilon(func(epsilon float64) bool { return prover.anyMeets(choices, goal{epsilon, t.Delta}) }), nil
}

func (p noisyProtocol) fill(t Target) error {
	given := *p.Params
	mostHops, mostNoise := cmp.Or(p.Hops, maxHops), cmp.Or(p.Noise, maxNoise)
	p.Hops, p.Noise, p.Messages = cmp.Or(p.Hops, 1), cmp.Or(p.Noise, 1), cmp.Or(p.Messages, 1) // the least allowed
	err := cmp.Or(checkEpsilon(t.Epsilon), p.Validate(t.Parties), t.checkHonest(atLeastOne(t.Corrupt, t.Parties), 2))
	if err != nil {
		return err
	}
	g := goal{t.Epsilon, t.Delta}
	search := layerSearch{newProver(t).narrowedTo(g), g, p.Messages, p.Noise, mostNoise}
	best := candidate{layers: math.Inf(1)}
	// Long paths are slow to judge, so a plan with a short one should come first.
	for hops := p.Hops; hops <= mostHops; hops *= 2 {
		best = search.improve(best, hops, min(2*hops-1, mostHops))
	}
	if best.hops > 0 {
		p.Hops, p.Noise = best.hops, best.noise
		return nil
	}
	const advice = "lower the corrupt share, raise epsilon or delta, or plan for fewer sessions"
	if given.Hops == 0 && given.Noise == 0 {
		return unreachable("it needs more than the format's %d hops with a noise of %d; %s",
			maxHops+1, maxNoise, advice)
	}
	return unreachable("it needs more than %d hops with a noise of %d; leave more to the planner, %s",
		mostHops, mostNoise, advice)
}

func (p noisyProtocol) delivered(parties, absent int) (float64, error) {
	return avoids(p.Hops, parties, absent)
}
