package plan

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/ramson-project/ramson/mix/noisy"
)

const (
	noisyClaim = "This is proved against an active adversary, for one message more or less in each session between honest parties, " +
		"if onions are ideal and corruption is static; the protocol and the proof are ours, not the paper's, and no person has refereed the proof."

	// maxNoise is the most that noisy.Params allows.
	maxNoise = 1 << 24
)

// FindWitness returns the witness behind the δ that [Evaluate] gives for p. It
// shows nothing where that δ is 1.
func FindWitness(t Target, p noisy.Params) (Witness, error) {
	if err := cmp.Or(t.check(), checkEpsilon(t.Epsilon), p.Validate(t.Parties)); err != nil {
		return Witness{}, err
	}
	best := newProver(t).best(p.Hops, p.Noise, t.Epsilon)
	return Witness{Q: slices.Clone(best.q), Lambda: best.lambda, Beta: best.beta(), Epsilon: best.epsilon}, nil
}

func evaluateNoisy(t Target, p noisy.Params) (Report, error) {
	if err := cmp.Or(checkEpsilon(t.Epsilon), p.Validate(t.Parties)); err != nil {
		return Report{}, err
	}
	corrupt := atLeastOne(t.Corrupt, t.Parties)
	r := Report{
		Epsilon: t.Epsilon, Delta: 1, Terms: Terms{Volume: 1},
		CorruptParties: corrupt, CorruptServers: corrupt,
		Cost: noisyCost(t, p), Claim: noisyClaim,
	}
	if t.Parties-corrupt >= 2 {
		if best := newProver(t).best(p.Hops, p.Noise, t.Epsilon); best.delta() < 1 {
			r.Delta, r.Terms = best.delta(), best.terms
		}
	}
	return r, nil
}

func noisyLayers(p noisy.Params) float64 {
	hops, noise := float64(p.Hops), float64(p.Noise)
	return (float64(max(1, p.Messages)) + noise + noise*hops/2) * (hops + 1)
}

func noisyCost(t Target, p noisy.Params) Cost {
	messages := float64(max(1, p.Messages))
	cost := newCost(p.Onion(t.suite(), t.MessageSize), noisyLayers(p), messages+float64(p.Noise)*float64(p.Hops+1)/2)
	cost.BlowUp /= messages
	return cost
}

func leastEpsilonNoisy(t Target, p noisy.Params) (float64, error) {
	if err := p.Validate(t.Parties); err != nil {
		return 0, err
	}
	if t.Parties-atLeastOne(t.Corrupt, t.Parties) < 2 {
		return math.Inf(1), nil
	}
	prover := newProver(t)
	choices := prover.choices(p.Hops, p.Noise, t.Delta, t.Delta)
	return leastEpsilon(func(epsilon float64) bool { return prover.anyMeets(choices, goal{epsilon, t.Delta}) }), nil
}

func planNoisy(t Target, given noisy.Params) (noisy.Params, error) {
	lo := noisy.Params{Hops: cmp.Or(given.Hops, 1), Noise: cmp.Or(given.Noise, 1), Messages: cmp.Or(given.Messages, 1)}
	hi := noisy.Params{Hops: cmp.Or(given.Hops, maxHops), Noise: cmp.Or(given.Noise, maxNoise)}
	if err := cmp.Or(checkEpsilon(t.Epsilon), lo.Validate(t.Parties), t.checkHonest(atLeastOne(t.Corrupt, t.Parties), 2)); err != nil {
		return given, err
	}
	if p, ok := newProver(t).cheapest(lo, hi, goal{t.Epsilon, t.Delta}); ok {
		return p, nil
	}
	const advice = "lower the corrupt share, raise epsilon or delta, or plan for fewer sessions"
	if given.Hops == 0 && given.Noise == 0 {
		return given, unreachable("it needs more than the format's %d hops with a noise of %d; %s", maxHops+1, maxNoise, advice)
	}
	return given, unreachable("it needs more than %d hops with a noise of %d; leave more to the planner, %s", hi.Hops, hi.Noise, advice)
}

// cheapest returns the parameters from lo to hi that meet g with the fewest
// layers. More hops and more noise both help, so nothing in a range of hops beats
// the most hops with the noise that the fewest can afford.
func (p prover) cheapest(lo, hi noisy.Params, g goal) (best noisy.Params, ok bool) {
	p = p.narrowedTo(g)
	with := func(hops, noise int) noisy.Params {
		return noisy.Params{Hops: hops, Noise: noise, Messages: lo.Messages}
	}
	// promising returns the most noise that would beat the best so far, and
	// whether that may be enough.
	promising := func(fewest, most int) (int, bool) {
		affordable := least(lo.Noise, hi.Noise, func(noise int) bool { return ok && noisyLayers(with(fewest, noise)) >= noisyLayers(best) }) - 1
		return affordable, affordable >= lo.Noise && p.meets(most, affordable, g)
	}
	var search func(fewest, most int)
	search = func(fewest, most int) {
		if fewest > most {
			return
		}
		if _, worth := promising(fewest, most); !worth {
			return
		}
		hops := (fewest + most) / 2
		if enough, worth := promising(hops, hops); worth {
			noise := lo.Noise + sort.Search(enough-lo.Noise, func(i int) bool { return p.meets(hops, lo.Noise+i, g) })
			best, ok = with(hops, noise), true
		}
		search(fewest, hops-1)
		search(hops+1, most)
	}
	// Long paths are slow to judge, so a plan with a short one should come first.
	for hops := lo.Hops; hops <= hi.Hops; hops *= 2 {
		search(hops, min(2*hops-1, hi.Hops))
	}
	return best, ok
}
