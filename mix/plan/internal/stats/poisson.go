package stats

import (
	"math"
	"slices"
	"sort"
)

// Poisson is a Poisson count Y, given by its mean λ, which is above 0 and at
// most MaxMean.
type Poisson float64

// MaxMean keeps every count that matters within a 32-bit int.
const MaxMean = 1 << 30

// logMass returns ln P[Y = y].
func (d Poisson) logMass(y float64) float64 {
	mean := float64(d)
	if y == 0 {
		return -mean
	}
	return -stirlingError(y) - deviance(y, mean, y-mean) - math.Log(2*math.Pi*y)/2
}

// LogExcess returns the logarithm of E(Y − q)₊/λ, for q ≥ λ. It is never too
// low, and has ten digits while λ is under about a thousand. Beyond that, it
// gives up a little for speed.
func (d Poisson) LogExcess(q int) float64 { return d.logExcess(float64(q), 256) }

// logExcess sums at most that many terms, and bounds the rest by a geometric
// series, since the ratios of the masses only fall.
func (d Poisson) logExcess(q float64, terms int) float64 {
	mean := float64(d)
	sum, mass, over := 0.0, 1.0, 1.0 // mass is P[Y = q + over]/P[Y = q + 1]
	for ; over <= float64(terms) && over*mass > sum*0x1p-50; over++ {
		sum += over * mass
		mass *= mean / (q + over + 1)
	}
	gap := (q + over + 1 - mean) / (q + over + 1) // 1 less the next ratio
	sum += mass * (over + (1-gap)/gap) / gap
	return d.logMass(q+1) + math.Log(sum/mean)
}

// Cap returns a q ≥ λ, close to the least, whose excess is at most e^logLimit.
func (d Poisson) Cap(logLimit float64) int {
	first := math.Ceil(float64(d))
	width := math.Sqrt(first*(2-2*logLimit)) - logLimit + 2 // enough, by Bernstein's inequality
	enough := func(i int) bool { return d.logExcess(first+float64(i), 0) <= logLimit }
	return int(first) + sort.Search(int(width), enough)
}

// masses returns P[Y = y] for y from first on. Those left out come to at most
// cut on either side.
func (d Poisson) masses(cut float64) (first float64, masses []float64) {
	mean := float64(d)
	mode := math.Floor(mean)
	peak := math.Exp(d.logMass(mode))
	first, masses = mode, []float64{peak}
	for mass := peak; first > 0 && mass*first > cut*(mean-first); first-- {
		mass *= first / mean
		masses = append(masses, mass)
	}
	slices.Reverse(masses)
	for y, mass := mode+1, peak; mass*mean > cut*(y-mean); y++ {
		mass *= mean / y
		masses = append(masses, mass)
	}
	return first, masses
}

// Losses returns the privacy loss of n draws of Y + 1 against n draws of Y, and
// the reverse. The tails that it cuts add at most tolerance to any δ, which must
// be at least n·2^-1000.
func (d Poisson) Losses(n int, tolerance float64) (up, down Loss) {
	mean := float64(d)
	// Up to n copies of each cut come to be composed.
	cut := tolerance / (16 * float64(n))
	first, masses := d.masses(cut)
	logRatio := func(y float64) float64 { // ln(y/λ), with all its digits near 0
		if y < mean/2 {
			return math.Log(y / mean)
		}
		return math.Log1p((y - mean) / mean)
	}
	up = Loss{atoms: make([]atom, 0, len(masses)), infinite: 2 * cut}
	down = Loss{atoms: make([]atom, 0, len(masses)), infinite: 2 * cut}
	for i, mass := range masses {
		up.atoms = append(up.atoms, atom{logRatio(first + float64(i) + 1), mass})
	}
	for i, mass := range slices.Backward(masses) {
		if y := first + float64(i); y > 0 {
			down.atoms = append(down.atoms, atom{-logRatio(y), mass})
		} else {
			down.infinite += mass
		}
	}
	// One draw's loss has a standard deviation of about 1/√λ.
	step := 1 / (stepsPerDeviation * math.Sqrt(mean))
	return up.compose(n, step, cut), down.compose(n, step, cut)
}
