package stats

import (
	"math"
	"slices"
)

// maxEpsilon keeps e^ε finite. The divergence does not rise with ε, so its
// value here bounds all later ones.
const maxEpsilon = 300

// Divergence returns the least δ for which independent counts (X, Y) and
// (X+1, Y+1) are (ε, δ)-indistinguishable: their hockey-stick divergence at ε,
// in the worse direction.
//
// Outcomes too unlikely to matter are counted as giving everything away, so up
// to rounding the result is never too low, and is too high by at most
// tolerance, which must be at least 2^-1000. Time and memory are proportional
// to the two standard deviations times √ln(1/tolerance).
func Divergence(x, y Dist, epsilon, tolerance float64) float64 {
	// Each of the four cut tails is paid for twice: for the mass beyond the
	// cut, and for the last outcome kept, which seems to have no neighbour.
	cut := tolerance / 8
	px, py := x.masses(cut), y.masses(cut)
	factor := math.Exp(min(epsilon, maxEpsilon))
	forward := excessOverShift(px, py, factor)
	slices.Reverse(px)
	slices.Reverse(py)
	backward := excessOverShift(px, py, factor)
	return min(1, max(forward, backward)+4*cut)
}

// masses returns the probabilities of a run of consecutive outcomes. Where the
// run stops short of the support, its last outcome and all beyond it have
// probability at most cut.
func (d Dist) masses(cut float64) []float64 {
	if d.P == 0 || d.P == 1 {
		return []float64{1}
	}
	mode := min(d.N, math.Floor((d.N+1)*d.P))
	variance := d.N * d.P * (1 - d.P)
	width := math.Sqrt(8 * variance * math.Abs(math.Log1p(variance)-math.Log(cut))) // a guess, to allocate once
	w := append(make([]float64, 0, int(width)+64), 1)
	sum := 1.0
	for _, step := range []float64{-1, +1} {
		slices.Reverse(w) // so that the mode comes last
		for k, mass := mode, 1.0; ; k += step {
			// Ratios only fall from here, so a geometric series bounds the rest.
			r := d.ratio(k, step)
			if r == 0 || mass <= cut*(1-r) || mass*r == 0 {
				break
			}
			mass *= r
			sum += mass
			w = append(w, mass)
		}
	}
	scale := 1 / sum
	for i := range w {
		w[i] *= scale
	}
	return w
}

// excessOverShift returns Σ max(0, px[i]·py[j] − factor·px[i−1]·py[j−1]) for
// log-concave px and py, which are zero outside their bounds.
//
// Row i is px[i]·g(z), where z = factor·px[i−1]/px[i] and
// g(z) = Σ max(0, py[j] − z·py[j−1]). As i falls so does z, and the positive
// terms of g form a growing prefix. One pass therefore finds every row, and
// only ever adds to g.
func excessOverShift(px, py []float64, factor float64) float64 {
	var (
		total float64
		g     = py[0] // the first term has no neighbour, whatever z is
		slope float64 // of −g: the sum of py[j−1] over the prefix
		lastZ float64
		j     = 1
	)
	for i := len(px) - 1; i >= 0; i-- {
		z := 0.0
		if i > 0 {
			z = min(factor*(px[i-1]/px[i]), math.MaxFloat64)
		}
		g += (lastZ - z) * slope
		for ; j < len(py) && py[j] > z*py[j-1]; j++ {
			g += py[j] - z*py[j-1]
			slope += py[j-1]
		}
		total += px[i] * g
		lastZ = z
	}
	return total
}
