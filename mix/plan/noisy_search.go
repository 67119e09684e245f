package plan

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

// This file looks for witnesses, and for the parameters with the fewest layers.

const (
	// The search caps each q where it trims about η. It tries etaSteps values of
	// η per halving, from a session's share of δ down through etaHalvings.
	etaSteps    = 2
	etaHalvings = 13

	// deepest is −log₂ of the least δ that is looked for.
	deepest = 880
)

// narrowedTo returns a prover that spends no time on a λ that cannot meet g, or on
// more than g has any use for.
func (p prover) narrowedTo(g goal) prover {
	// The grid of λ goes from ½ to stats.MaxMean.
	const steps, doublings = 16, 31
	lambda := func(i int) float64 { return math.Exp2(float64(i-steps) / steps) }
	first := func(epsilon, limit float64) int {
		return sort.Search(doublings*steps, func(i int) bool {
			return p.prove(choice{lambda: lambda(i)}, epsilon, g.delta).delta() <= limit
		})
	}
	// Where ε is large, more cover still pays, by allowing a lower ε′.
	enough, plenty := first(g.epsilon, g.delta), first(min(g.epsilon, 1), g.delta/4096)
	p.maxLambda = lambda(plenty)
	if enough > 0 {
		p.minLambda = lambda(enough - 1)
	}
	return p
}

// choices returns those that may give a δ of about least to most, by falling λ.
// It leaves out any that another beats on both λ and β, so β falls too.
func (p prover) choices(hops, noise int, least, most float64) []choice {
	k := float64(p.sessions)
	var mix []float64 // from H = 1 on
	for h := 1; h <= hops; h++ {
		fewer := p.fewer(hops, h)
		if k*fewer > most {
			break
		}
		mix = append(mix, fewer)
	}
	all := []choice{p.start(noise)}
	top, bottom := math.Floor(etaSteps*math.Log2(most/k)), etaSteps*(math.Log2(least/k)-etaHalvings)
	for rung := top; rung >= bottom; rung-- {
		c := all[0]
		for _, fewer := range mix {
			if c.lambda >= p.maxLambda {
				break
			}
			c.mix = fewer
			c = c.capped(stats.Poisson(c.lambda).Cap(rung/etaSteps*math.Ln2), noise)
			if k*c.beta() > most {
				break
			}
			all = append(all, c)
		}
	}
	slices.SortFunc(all, func(a, b choice) int {
		return cmp.Or(cmp.Compare(b.lambda, a.lambda), cmp.Compare(a.beta(), b.beta()))
	})
	kept := all[:1]
	for _, c := range all[1:] {
		if c.beta() < kept[len(kept)-1].beta() {
			kept = append(kept, c)
		}
	}
	return kept
}

// floor is exact for a single choice. None of several beats their greatest λ with
// their least β, so the searches below halve a range only while its floor is low.
func (p prover) floor(choices []choice, epsilon, least float64) proof {
	c := choices[len(choices)-1]
	c.lambda = choices[0].lambda
	return p.prove(c, epsilon, least)
}

// meets reports whether it finds a witness for g, over all sessions.
func (p prover) meets(hops, noise int, g goal) bool {
	return p.anyMeets(p.choices(hops, noise, g.delta, g.delta), g)
}

func (p prover) anyMeets(choices []choice, g goal) bool {
	_, found := firstIn(0, len(choices)-1, func(lo, hi int) bool {
		return p.floor(choices[lo:hi+1], g.epsilon, g.delta).delta() < g.delta*(1-margin)
	})
	return found
}

// best returns the proof of the least δ. It finds δ within a factor of two, and
// then tries every choice that meets would try for a goal in that range.
func (p prover) best(hops, noise int, epsilon float64) proof {
	missed := least(1, deepest, func(bits int) bool {
		return !p.meets(hops, noise, goal{epsilon, math.Ldexp(1, -bits)})
	})
	lo, hi := math.Ldexp(1, -missed), math.Ldexp(2, -missed)
	none := proof{terms: Terms{Volume: math.Inf(1)}}
	return p.improve(none, p.choices(hops, noise, lo, hi), epsilon, lo)
}

// improve returns best, or a choice's proof if that has a lower δ.
func (p prover) improve(best proof, choices []choice, epsilon, least float64) proof {
	floor, half := p.floor(choices, epsilon, least), len(choices)/2
	if floor.delta() >= best.delta() {
		return best
	}
	if half == 0 {
		return floor
	}
	best = p.improve(best, choices[:half], epsilon, least)
	return p.improve(best, choices[half:], epsilon, least)
}

// A layerSearch looks for the hops and noise that meet a goal with the fewest layers.
type layerSearch struct {
	prover                          prover
	goal                            goal
	messages, leastNoise, mostNoise int
}

type candidate struct {
	hops, noise int
	layers      float64
}

// improve returns best, or a cheaper candidate with fewest to most hops.
func (s layerSearch) improve(best candidate, fewest, most int) candidate {
	if fewest > most || !s.mayBeat(best, fewest, most) {
		return best
	}
	hops := (fewest + most) / 2
	if s.mayBeat(best, hops, hops) {
		noise := s.leastNoise + sort.Search(s.affordable(best, hops)-s.leastNoise, func(i int) bool {
			return s.prover.meets(hops, s.leastNoise+i, s.goal)
		})
		best = candidate{hops, noise, noisyLayers(hops, noise, s.messages)}
	}
	best = s.improve(best, fewest, hops-1)
	return s.improve(best, hops+1, most)
}

// mayBeat is exact for a single number of hops. More hops and more noise both help,
// so nothing in a range beats the most hops with the noise that the fewest can afford.
func (s layerSearch) mayBeat(best candidate, fewest, most int) bool {
	noise := s.affordable(best, fewest)
	return noise >= s.leastNoise && s.prover.meets(most, noise, s.goal)
}

// affordable returns the most noise with which that many hops cost less than best.
func (s layerSearch) affordable(best candidate, hops int) int {
	tooMuch := func(noise int) bool { return noisyLayers(hops, noise, s.messages) >= best.layers }
	return least(s.leastNoise, s.mostNoise, tooMuch) - 1
}
