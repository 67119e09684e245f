package plan

import "math"

// tiny stands for any smaller probability, so that none is reported as zero
// because it underflowed.
const tiny = 0x1p-1000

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
