package plan

import (
	"fmt"
	"math"
	"sort"
)

// tiny stands for any smaller probability, so that none is reported as zero
// because it underflowed.
const tiny = 0x1p-1000

// margin is how far a search stays under its δ, relatively, so that what it finds passes Evaluate.
const margin = 1e-8

// A goal is an (ε, δ) to meet.
type goal struct{ epsilon, delta float64 }

// chance turns the logarithm of a bound into a probability.
func chance(log float64) float64 {
	if math.IsInf(log, -1) {
		return 0
	}
	return min(1, max(tiny, math.Exp(log)))
}

// roundUp is chance, raised by more than the rounding in a logarithm from package
// stats. The proved bounds use it.
func roundUp(log float64) float64 { return chance(log + 1e-9) }

// least returns the least n in [lo, hi] that is ok, or hi+1. Once ok is true it
// must stay so. The steps double, so an answer near lo is found quickly.
func least(lo, hi int, ok func(int) bool) int {
	for step := 1; lo <= hi; step = min(2*step, 1<<29) {
		n := lo + min(step-1, (hi-lo)/2)
		if ok(n) {
			hi = n - 1
		} else {
			lo = n + 1
		}
	}
	return lo
}

// firstIn is least for a test that need not stay true. mayPass is exact for a single
// n. For a longer range it may only rule out the whole, and otherwise that is halved.
func firstIn(lo, hi int, mayPass func(lo, hi int) bool) (int, bool) {
	if lo > hi || !mayPass(lo, hi) {
		return 0, false
	}
	if lo == hi {
		return lo, true
	}
	upper := (lo + hi + 1) / 2
	if n, found := firstIn(lo, upper-1, mayPass); found {
		return n, true
	}
	return firstIn(upper, hi, mayPass)
}

// firstEpsilon returns the least ε on a fine grid that meets, or +Inf.
func firstEpsilon(meets func(epsilon float64) bool) float64 {
	// The last ε is so large that even a share of it for each of the most
	// sessions gains nothing by growing.
	const steps, first, last = 1 << 20, -40, 40
	const points = (last - first) * steps
	epsilon := func(i int) float64 { return math.Exp2(first + float64(i)/steps) }
	i := sort.Search(points, func(i int) bool { return meets(epsilon(i)) })
	if i == points {
		return math.Inf(1)
	}
	return epsilon(i)
}

// zeroOrNone is the least ε of a protocol whose δ does not depend on ε.
func zeroOrNone(t Target, p protocol) (float64, error) {
	r, err := p.evaluate(t)
	if err != nil || r.Delta <= t.Delta {
		return 0, err
	}
	return math.Inf(1), nil
}

// avoids returns the chance that so many independent, uniform hops meet no absent relay.
func avoids(hops, relays, absent int) (float64, error) {
	if absent < 0 || absent > relays {
		return 0, fmt.Errorf("plan: absent is %d, want 0 to the %d relays", absent, relays)
	}
	return math.Pow(float64(relays-absent)/float64(relays), float64(hops)), nil
}
