// Package stats computes tails of the binomial and Poisson distributions, and
// how well such counts hide an extra one, once or many times over.
//
// A small probability is never found as the difference of two large ones, so
// results keep about ten digits however far out in the tail they lie, and
// however many trials there are.
package stats

import "math"

// Dist is the number of successes in N trials that each succeed with
// probability P. N is a whole number, held in a float64 because it can pass
// 10^16; P is in [0, 1].
type Dist struct {
	N, P float64
}

// LogAtMost returns ln P[X ≤ k].
func (d Dist) LogAtMost(k int) float64 {
	below, _ := d.logTails(float64(k))
	return below
}

// LogAbove returns ln P[X > k].
func (d Dist) LogAbove(k int) float64 {
	_, above := d.logTails(float64(k))
	return above
}

// logTails sums the tail that lies away from the mean. The other one is never
// small, so it can safely be taken as the complement.
func (d Dist) logTails(k float64) (below, above float64) {
	switch {
	case k < 0 || d.P == 1 && k < d.N:
		return math.Inf(-1), 0
	case k >= d.N || d.P == 0:
		return 0, math.Inf(-1)
	case k+1 <= d.N*d.P || k == 0 && d.N*d.P > math.Ln2:
		below = d.logSum(k, -1)
		return below, math.Log1p(-math.Exp(below))
	default:
		above = d.logSum(k+1, +1)
		return math.Log1p(-math.Exp(above)), above
	}
}

// logSum returns the logarithm of the mass at k, k+step, k+2·step and so on.
func (d Dist) logSum(k, step float64) float64 {
	sum, term := 1.0, 1.0
	for i := k; term > sum*0x1p-60; i += step {
		term *= d.ratio(i, step)
		sum += term
	}
	return d.LogMass(k) + math.Log(sum)
}

// ratio returns P[X = k+step] / P[X = k] for a step of 1 or −1. It is zero at
// either end of the support.
func (d Dist) ratio(k, step float64) float64 {
	if step > 0 {
		return (d.N - k) * d.P / ((k + 1) * (1 - d.P))
	}
	return k * (1 - d.P) / ((d.N - k + 1) * d.P)
}

// LogMass returns ln P[X = k] by the saddle-point form of Stirling's formula.
// Three calls to Lgamma would not do: at 10^13 trials they cancel to about one
// digit.
func (d Dist) LogMass(k float64) float64 {
	n, p := d.N, d.P
	switch k {
	case 0:
		return n * math.Log1p(-p)
	case n:
		return n * math.Log(p)
	}
	excess := math.FMA(-n, p, k)
	return stirlingError(n) - stirlingError(k) - stirlingError(n-k) -
		deviance(k, n*p, excess) - deviance(n-k, n*(1-p), -excess) -
		math.Log(2*math.Pi*k*((n-k)/n))/2
}

// stirlingError returns ln n! − ln(√(2πn)·(n/e)^n).
func stirlingError(n float64) float64 {
	if n < 32 {
		logFactorial, _ := math.Lgamma(n + 1)
		return logFactorial - math.Log(2*math.Pi*n)/2 - n*(math.Log(n)-1)
	}
	s := 1 / (n * n)
	return (1.0/12 - s*(1.0/360-s*(1.0/1260-s/1680))) / n
}

// deviance returns x·ln(x/mean) − excess, where excess is x − mean. The caller
// supplies the excess because x and mean may agree in nearly every digit.
func deviance(x, mean, excess float64) float64 {
	v := excess / (x + mean)
	if math.Abs(v) > 0.1 {
		return x*(math.Log(x)-math.Log(mean)) - excess
	}
	// ln(x/mean) = 2·atanh(v), whose first term takes up the excess.
	sum, power := excess*v, 2*x*v
	for j := 3.0; j < 20; j += 2 {
		power *= v * v
		sum += power / j
	}
	return sum
}
