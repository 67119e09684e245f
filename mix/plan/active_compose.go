package plan

import (
	"math"
	"slices"
	"sort"
)

// Advanced composition pays an extra δ′ for a larger ε per session. Half of the
// whole δ goes to δ′, which is taken from a fixed ladder so that planning and
// evaluating try the very same values.
const (
	ladderSteps = 64 // per halving
	ladderRungs = 900 * ladderSteps
)

func ladder(rung int) float64 { return math.Exp2(-1 - float64(rung)/ladderSteps) }

// advanced returns the goal that k sessions must each meet to be
// (ε, 2·slack)-private together. By the advanced composition theorem of Dwork,
// Rothblum and Vadhan, its ε is the greatest e with
// e·√(2k·ln(1/slack)) + k·e·(exp(e) − 1) ≤ ε.
func advanced(epsilon, k, slack float64) goal {
	spread := math.Sqrt(-2 * k * math.Log(slack))
	lo, hi := 0.0, min(epsilon/spread, 1000)
	for range 64 {
		if e := (lo + hi) / 2; e*spread+k*e*math.Expm1(e) <= epsilon {
			lo = e
		} else {
			hi = e
		}
	}
	return goal{lo, slack / k}
}

// goals returns the alternatives for one session, any of which meets the target.
func (t Target) goals() []goal {
	k := t.sessions()
	basic := goal{t.Epsilon / k, t.Delta / k}
	rung := sort.Search(ladderRungs, func(i int) bool { return 2*ladder(i) <= t.Delta })
	g := advanced(t.Epsilon, k, ladder(rung))
	if g.epsilon > basic.epsilon {
		return []goal{g, basic}
	}
	return []goal{basic}
}

func (b bound) meetsAny(goals []goal) bool { return slices.ContainsFunc(goals, b.meets) }

// compose returns the terms of k sessions together by the better composition
// theorem, and their c. It takes the terms of one session at an ε, and a
// faster way to tell whether they meet a goal.
func compose(epsilon, k float64, at func(epsilon float64) terms, meets func(goal) bool) (Terms, float64) {
	one, slack := at(epsilon/k), 0.0
	misses := sort.Search(ladderRungs, func(i int) bool {
		g := advanced(epsilon, k, ladder(i))
		return g.epsilon <= epsilon/k || !meets(g)
	})
	if misses > 0 {
		s := ladder(misses - 1)
		other := at(advanced(epsilon, k, s).epsilon)
		if k*other.sum()+s < k*one.sum() {
			one, slack = other, s
		}
	}
	return Terms{
		Escape: min(1, k*one.escape), Detect: min(1, k*one.detect), Mix: min(1, k*one.mix),
		Volume: min(1, k*one.volume), Probe: min(1, k*one.probe), Composition: slack,
	}, one.dropped
}
