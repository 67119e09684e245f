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

// share estimates the mean of samples from 0 to 1 by Wilson's interval. That allows for the greatest variance that
// they can have, and so holds near 0 and 1 too.
func share(samples []float64) Estimate {
	if len(samples) == 0 {
		return estimate(0, 0, 1)
	}
	n := float64(len(samples))
	p := sum(samples) / n
	centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	return estimate(p, (centre-half)/(1+z*z/n), (centre+half)/(1+z*z/n))
}

// mean estimates the mean of independent samples from 0 to 1, by the normal
// approximation. That is too narrow where rare samples carry much of the mean.
func mean(samples []float64) Estimate {
	n, squares := float64(len(samples)), 0.0
	m := sum(samples) / n
	if len(samples) < 2 {
		return estimate(m, 0, 1)
	}
	for _, x := range samples {
		squares += (x - m) * (x - m)
	}
	half := z * math.Sqrt(squares/(n-1)/n)
	return estimate(m, m-half, m+half)
}

func sum(samples []float64) (total float64) {
	for _, x := range samples {
		total += x
	}
	return total
}

// oneIf makes a sample of an event.
func oneIf(happened bool) float64 {
	if happened {
		return 1
	}
	return 0
}
