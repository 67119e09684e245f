package plan

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

// A Witness is a choice of the free variables in Π_ν's theorem, with what follows
// from it. Any choice gives a true bound, so a reader who checks these against
// docs/proofs.md need not trust the search that found them.
type Witness struct {
	Q      []int   // q₀ … q_(H−1)
	Lambda float64 // λ: the message is hidden as if among Poisson(λ) others
	Beta   float64 // β, for one session: how far that may fail. It is rounded up.

	// Epsilon is ε′, at most the target's ε. It is less only where ε is so large
	// that e^ε·β would spoil the bound.
	Epsilon float64
}

const (
	// The search caps each q where it trims about η. It tries etaSteps values of
	// η per halving, from a session's share of δ down through etaHalvings.
	etaSteps    = 2
	etaHalvings = 13

	// coverSteps is the points per doubling to which λ is rounded down before
	// sessions are composed. That is safe, since more cover is post-processing.
	coverSteps = 128

	// deepest is −log₂ of the least δ that is looked for.
	deepest = 880
)

// A choice is a Witness whose δ is not yet known.
type choice struct {
	q                 []int
	lambda, mix, trim float64 // β is mix + trim
}

func (c choice) beta() float64 { return c.mix + c.trim }

// capped returns c with one more honest hop, whose cap is q. It shares c.q.
func (c choice) capped(q, noise int) choice {
	c.trim += roundUp(stats.Poisson(c.lambda).LogExcess(q))
	c.q, c.lambda = append(c.q, q), c.lambda*(1+float64(noise)/float64(q))
	return c
}

// A proof is a choice with its terms, for all sessions together.
type proof struct {
	choice
	epsilon float64 // ε′
	terms   Terms
}

func (p proof) delta() float64 { return p.terms.Mix + p.terms.Trim + p.terms.Volume }

// A prover searches for witnesses in one network. It keeps the composed losses,
// which are by far its dearest part.
type prover struct {
	parties, kappa float64
	sessions       int
	scant, ample   float64 // a λ under scant is useless, and one over ample counts as ample
	losses         map[cover][2]stats.Loss
}

type cover struct{ lambda, tolerance float64 }

func newProver(t Target) prover {
	n := float64(t.Parties)
	return prover{n, float64(atLeastOne(t.Corrupt, t.Parties)) / n, max(1, t.Sessions), 0, stats.MaxMean, map[cover][2]stats.Loss{}}
}

// narrowedTo returns a prover that spends no time on a λ that cannot meet g, or on
// more than g has any use for.
func (p prover) narrowedTo(g goal) prover {
	const steps = 16 // per doubling
	lambda := func(i int) float64 { return math.Exp2(float64(i-steps) / steps) }
	first := func(epsilon, limit float64) int {
		return sort.Search(31*steps, func(i int) bool { return p.prove(choice{lambda: lambda(i)}, epsilon, g.delta).delta() <= limit })
	}
	// Where ε is large, more cover still pays, by allowing a lower ε′.
	enough, ample := first(g.epsilon, g.delta), first(min(g.epsilon, 1), g.delta/4096)
	if p.ample = lambda(ample); enough > 0 {
		p.scant = lambda(enough - 1)
	}
	return p
}

// start returns the choice with H = 0.
func (p prover) start(noise int) choice { return choice{lambda: float64(1+noise) / p.parties} }

// fewer bounds the chance that a path has fewer than h honest hops.
func (p prover) fewer(hops, h int) float64 {
	return roundUp(stats.Dist{N: float64(hops), P: p.kappa}.LogAbove(hops - h))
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
	for rung := math.Floor(etaSteps * math.Log2(most/k)); rung >= etaSteps*(math.Log2(least/k)-etaHalvings); rung-- {
		c := all[0]
		for _, c.mix = range mix {
			if c.lambda >= p.ample {
				break
			}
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

// prove applies the theorem. Its δ is accurate down to about least.
func (p prover) prove(c choice, epsilon, least float64) proof {
	// The tolerance moves in wide steps, so that losses can be used again.
	at := cover{min(c.lambda, p.ample), math.Exp2(32*math.Floor(math.Log2(least)/32) - 40)}
	if p.sessions > 1 {
		at.lambda = min(at.lambda, math.Exp2(math.Floor(coverSteps*math.Log2(at.lambda))/coverSteps))
	}
	k := float64(p.sessions)
	if at.lambda < max(p.scant, math.Log(k)) { // under ln k, some session most likely has no cover at all
		return proof{choice: c, terms: Terms{Volume: 1}}
	}
	losses, known := p.losses[at]
	if !known {
		losses[0], losses[1] = stats.Poisson(at.lambda).Losses(p.sessions, at.tolerance)
		if p.sessions > 1 {
			p.losses[at] = losses
		}
	}
	lower := losses[1].Balance(epsilon, k*c.beta())
	side := func(volume, weight float64) proof {
		return proof{c, lower, Terms{Mix: weight * c.mix, Trim: weight * c.trim, Volume: volume}}
	}
	up, down := side(losses[0].Delta(epsilon), k), side(losses[1].Delta(lower), k*math.Exp(lower))
	if up.delta() > down.delta() {
		return up
	}
	return down
}

// under returns a proof of a δ under limit, if one of the choices has it: the
// best, or with first set, the first that it finds. It halves ranges of them,
// since none in a range beats its greatest λ with its least β.
func (p prover) under(choices []choice, epsilon, least, limit float64, first bool) (best proof, ok bool) {
	var search func(choices []choice)
	search = func(choices []choice) {
		if ok && first {
			return
		}
		floor := choices[len(choices)-1]
		floor.lambda = choices[0].lambda
		switch found := p.prove(floor, epsilon, least); {
		case found.delta() >= limit:
		case len(choices) == 1:
			best, limit, ok = found, found.delta(), true
		default:
			search(choices[:len(choices)/2])
			search(choices[len(choices)/2:])
		}
	}
	search(choices)
	return best, ok
}

// meets reports whether it finds a witness for g, over all sessions.
func (p prover) meets(hops, noise int, g goal) bool {
	return p.anyMeets(p.choices(hops, noise, g.delta, g.delta), g)
}

func (p prover) anyMeets(choices []choice, g goal) bool {
	_, ok := p.under(choices, g.epsilon, g.delta, g.delta*(1-margin), true)
	return ok
}

// best returns the proof of the least δ. It finds δ within a factor of two, and
// then tries every choice that meets would try for a goal in that range.
func (p prover) best(hops, noise int, epsilon float64) proof {
	missed := least(1, deepest, func(bits int) bool { return !p.meets(hops, noise, goal{epsilon, math.Ldexp(1, -bits)}) })
	lo, hi := math.Ldexp(1, -missed), math.Ldexp(2, -missed)
	best, _ := p.under(p.choices(hops, noise, lo, hi), epsilon, lo, math.Inf(1), false)
	return best
}
