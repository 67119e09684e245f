package plan

import (
	"math"

	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

// This file evaluates Π_ν's theorem in docs/proofs.md, and uses its symbols.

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
	// coverSteps is the points per doubling to which λ is rounded down before
	// sessions are composed. That is safe, since more cover is post-processing.
	coverSteps = 128

	// The tails that are cut from a loss stay toleranceBits below the δ looked for.
	// That bound moves in steps of toleranceStep bits, so that losses can be used again.
	toleranceBits = 40
	toleranceStep = 32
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

// A prover applies the theorem in one network.
type prover struct {
	parties, kappa float64
	sessions       int

	// To save time, a λ under minLambda proves nothing, and one over maxLambda counts
	// as maxLambda. Both can only raise δ.
	minLambda, maxLambda float64

	cache map[cover][2]stats.Loss // composing losses is by far the slowest part
}

// A cover is what a composed loss depends on.
type cover struct{ lambda, tolerance float64 }

func newProver(t Target) prover {
	n := float64(t.Parties)
	return prover{
		parties: n, kappa: float64(atLeastOne(t.Corrupt, t.Parties)) / n, sessions: max(1, t.Sessions),
		maxLambda: stats.MaxMean, cache: map[cover][2]stats.Loss{},
	}
}

// start returns the choice with H = 0.
func (p prover) start(noise int) choice { return choice{lambda: float64(1+noise) / p.parties} }

// fewer bounds the chance that a path has fewer than h honest hops.
func (p prover) fewer(hops, h int) float64 {
	return roundUp(stats.Dist{N: float64(hops), P: p.kappa}.LogAbove(hops - h))
}

// prove applies the theorem. Its δ is accurate down to about least.
func (p prover) prove(c choice, epsilon, least float64) proof {
	k, lambda := float64(p.sessions), min(c.lambda, p.maxLambda)
	if p.sessions > 1 {
		lambda = min(lambda, math.Exp2(math.Floor(coverSteps*math.Log2(lambda))/coverSteps))
	}
	if lambda < max(p.minLambda, math.Log(k)) { // under ln k, some session most likely has no cover at all
		return proof{choice: c, terms: Terms{Volume: 1}}
	}
	tolerance := math.Exp2(toleranceStep*math.Floor(math.Log2(least)/toleranceStep) - toleranceBits)
	up, down := p.losses(cover{lambda, tolerance})

	lower := down.Balance(epsilon, k*c.beta())
	weight := k * math.Exp(lower)
	first := proof{c, lower, Terms{Volume: up.Delta(epsilon), Mix: k * c.mix, Trim: k * c.trim}}
	second := proof{c, lower, Terms{Volume: down.Delta(lower), Mix: weight * c.mix, Trim: weight * c.trim}}
	if first.delta() > second.delta() {
		return first
	}
	return second
}

// losses returns what gives Up_k and Down_k.
func (p prover) losses(at cover) (up, down stats.Loss) {
	if both, known := p.cache[at]; known {
		return both[0], both[1]
	}
	up, down = stats.Poisson(at.lambda).Losses(p.sessions, at.tolerance)
	if p.sessions > 1 { // otherwise λ is not rounded, and seldom comes again
		p.cache[at] = [2]stats.Loss{up, down}
	}
	return up, down
}
