package stats

import (
	"math"
	"slices"
)

const (
	// stepsPerDeviation is the least resolution of a composed loss. Each coarser
	// grid adds under 1/(4·24²) to its variance.
	stepsPerDeviation = 24

	// lowTail is the mass of the lowest losses that is moved up to the next one.
	// They add nothing to δ, so this can be far more than the tolerance.
	lowTail = 0x1p-40

	// drift is more than the relative error that rounding leaves in one draw's
	// masses. Composing n draws multiplies it by n.
	drift = 1e-10
)

// Loss is a privacy-loss distribution: the law of ln(P/Q) under P, for two
// distributions P and Q. Every approximation in it raises δ. It is composed
// without a Fourier transform, so nothing cancels and a tiny δ keeps its digits.
type Loss struct {
	atoms    []atom  // by rising loss
	infinite float64 // the mass at +∞
	draws    int
}

type atom struct{ loss, mass float64 }

// Delta returns the least δ with P(S) ≤ e^ε·Q(S) + δ for all S: the hockey-stick
// divergence. It is rounded up, and may be just over 1.
func (l Loss) Delta(epsilon float64) float64 {
	delta := l.infinite
	for _, a := range slices.Backward(l.atoms) {
		if a.loss <= epsilon {
			break
		}
		delta -= a.mass * math.Expm1(epsilon-a.loss)
	}
	return delta * math.Exp(drift*float64(l.draws))
}

// Balance returns the e in [0, ε] at which Delta(e) + weight·exp(e) is least.
// That is convex in exp(e), with a slope of weight − Q(loss > e).
func (l Loss) Balance(epsilon, weight float64) float64 {
	for _, a := range slices.Backward(l.atoms) {
		if a.loss <= 0 {
			break
		}
		weight -= a.mass * math.Exp(-a.loss)
		if weight < 0 {
			return min(epsilon, a.loss, maxEpsilon)
		}
	}
	return 0
}

// compose returns the loss of n independent draws. Each grid that it rounds to
// may move a mass of cut to +∞.
func (l Loss) compose(n int, step, cut float64) Loss {
	l.draws = 1
	if n == 1 {
		return l
	}
	half := l.compose(n/2, step, cut)
	// The deviation doubles with four times the draws, and so does the step.
	for m := n; m >= 8; m /= 4 {
		step *= 2
	}
	all := half.plus(half, step, cut)
	if n%2 == 1 {
		all = all.plus(l, step, cut)
	}
	return all
}

// plus returns the loss of both, on a grid of that step.
func (l Loss) plus(other Loss, step, cut float64) Loss {
	a, b := l.onGrid(step, cut), other.onGrid(step, cut)
	masses := make([]float64, len(a.masses)+len(b.masses)-1)
	for i, x := range a.masses {
		row := masses[i:][:len(b.masses)]
		for j, y := range b.masses {
			row[j] += x * y
		}
	}
	// The last cut pays for products that underflow.
	sum := Loss{make([]atom, len(masses)), a.infinite + b.infinite + cut, l.draws + other.draws}
	for i, mass := range masses {
		sum.atoms[i] = atom{(a.first + b.first + float64(i)) * step, mass}
	}
	return sum
}

// grid is a loss with masses[i] at first + i steps.
type grid struct {
	first    float64
	masses   []float64
	infinite float64
}

// onGrid splits each atom between the two points around it, keeping its mass
// under both P and Q. Merging the two again is post-processing, so no δ falls.
// (Doroshenko and others call this connecting the dots.)
func (l Loss) onGrid(step, cut float64) grid {
	atoms, high, low := l.atoms, 0.0, 0.0
	for len(atoms) > 1 && high+atoms[len(atoms)-1].mass <= cut {
		high, atoms = high+atoms[len(atoms)-1].mass, atoms[:len(atoms)-1]
	}
	for len(atoms) > 1 && low+atoms[0].mass <= lowTail {
		low, atoms = low+atoms[0].mass, atoms[1:]
	}
	g := grid{first: math.Floor(atoms[0].loss / step), infinite: l.infinite + high}
	g.masses = make([]float64, int(math.Floor(atoms[len(atoms)-1].loss/step)-g.first)+2)
	whole := math.Expm1(-step)
	for _, a := range atoms {
		below := math.Floor(a.loss / step)
		share := min(1, max(0, math.Expm1(below*step-a.loss)/whole))
		i, mass := int(below-g.first), a.mass+low
		g.masses[i] += mass * (1 - share)
		g.masses[i+1] += mass * share
		low = 0
	}
	return g
}
