package attack

import "math"

// z is the normal quantile of a two-sided 95% interval.
const z = 1.959963984540054

// An Estimate is a measured figure with its 95% confidence interval.
type Estimate struct {
	Value    float64    `json:"measured"`
	Interval [2]float64 `json:"interval"`
}

func (e Estimate) Low() float64  { return e.Interval[0] }
func (e Estimate) High() float64 { return e.Interval[1] }

func estimate(value, low, high float64) Estimate {
	// Rounding must not leave 0 or 1 outside its own interval.
	return Estimate{value, [2]float64{max(0, min(low, value)), min(1, max(high, value))}}
}

// share estimates a probability by Wilson's interval, which stays honest near 0
// and 1.
func share[Hits int | float64](hits Hits, trials int) Estimate {
	if trials == 0 {
		return estimate(0, 0, 1)
	}
	n := float64(trials)
	p := float64(hits) / n
	centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	return estimate(p, (centre-half)/(1+z*z/n), (centre+half)/(1+z*z/n))
}

// mean estimates the mean of independent samples from 0 to 1, by the normal
// approximation. That is too narrow where rare samples carry much of the mean.
func mean(samples []float64) Estimate {
	n, sum, squares := float64(len(samples)), 0.0, 0.0
	for _, x := range samples {
		sum += x
	}
	m := sum / n
	if len(samples) < 2 {
		return estimate(m, 0, 1)
	}
	for _, x := range samples {
		squares += (x - m) * (x - m)
	}
	half := z * math.Sqrt(squares/(n-1)/n)
	return estimate(m, m-half, m+half)
}

// rareMean is [mean] for samples that may all be 0. Its interval is Wilson's, which
// allows for the greatest variance that samples from 0 to 1 can have.
func rareMean(samples []float64) Estimate {
	sum := 0.0
	for _, x := range samples {
		sum += x
	}
	return share(sum, len(samples))
}

func count(flags []bool) (n int) {
	for _, f := range flags {
		if f {
			n++
		}
	}
	return n
}
