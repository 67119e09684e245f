package stats

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func plainMass(mean float64, y int) float64 {
	logFactorial, _ := math.Lgamma(float64(y + 1))
	return math.Exp(float64(y)*math.Log(mean) - mean - logFactorial)
}

func TestExcessAndCap(t *testing.T) {
	for _, mean := range []float64{5e-7, 0.17, 1, 35.6, 900, 40_000} {
		for _, limit := range []float64{0.01, 1e-6, 0x1p-128, 0x1p-900} {
			q, want := Poisson(mean).Cap(math.Log(limit)), 0.0
			for y := q + 1; y < q+5000; y++ {
				want += float64(y-q) * plainMass(mean, y) / mean
			}
			got := math.Exp(Poisson(mean).LogExcess(q))
			require.LessOrEqual(t, got, limit)
			require.GreaterOrEqual(t, got*(1+1e-9), want, "λ %v, q %d", mean, q)
			if mean < 1000 {
				require.InEpsilon(t, want, got, 1e-9, "λ %v, q %d", mean, q)
			}
			if float64(q-1) >= mean && limit < 0.01 {
				require.Greater(t, math.Exp(Poisson(mean).LogExcess(q-1)), limit/2, "λ %v, q %d", mean, q)
			}
		}
	}
	assert.Greater(t, Poisson(MaxMean).Cap(-700), MaxMean)
}

// everyOutcome returns the least δ for n draws of Y + 1 against Y, and the reverse.
func everyOutcome(mean float64, n int, epsilon float64) (up, down float64) {
	var masses []float64
	for y := range int(3*mean) + 40 {
		masses = append(masses, plainMass(mean, y))
	}
	var visit func(n int, mass, ratio float64)
	visit = func(n int, mass, ratio float64) {
		if n == 0 {
			up += mass * max(0, ratio-math.Exp(epsilon))
			down += mass * max(0, 1-math.Exp(epsilon)*ratio)
			return
		}
		for y, p := range masses {
			visit(n-1, mass*p, ratio*float64(y)/mean)
		}
	}
	visit(n, 1, 1)
	return up, down
}

func TestLossesAgainstEveryOutcome(t *testing.T) {
	for _, c := range []struct {
		mean    float64
		n       int
		epsilon float64
	}{{0.3, 1, 0}, {35.6, 1, math.Ln2}, {600, 1, math.Ln2}, {2, 2, 0.1}, {400, 2, 1}, {3, 3, 2}, {25, 3, 1}} {
		up, down := everyOutcome(c.mean, c.n, c.epsilon)
		upLoss, downLoss := Poisson(c.mean).Losses(c.n, 1e-12*min(up, down))
		got := []float64{upLoss.Delta(c.epsilon), downLoss.Delta(c.epsilon)}
		require.GreaterOrEqual(t, got[0], up, "%+v", c)
		require.GreaterOrEqual(t, got[1], down, "%+v", c)
		require.InEpsilonSlice(t, []float64{up, down}, got, 0.05, "%+v", c)

		// Whatever is cut must be paid for.
		upLoss, downLoss = Poisson(c.mean).Losses(c.n, 0.1)
		require.GreaterOrEqual(t, upLoss.Delta(c.epsilon), up, "%+v", c)
		require.GreaterOrEqual(t, downLoss.Delta(c.epsilon), down, "%+v", c)
	}
}

// Many draws with a large mean come close to telling two normal laws apart.
func TestLossesAgainstTheNormalLimit(t *testing.T) {
	for _, n := range []int{4095, 10_000} {
		for _, perDraw := range []float64{20, 340} { // δ is near 1e-4 and 2^-128
			gap, tail := 1/math.Sqrt(perDraw), func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }
			want := tail(math.Ln2/gap-gap/2) - 2*tail(math.Ln2/gap+gap/2)
			up, down := Poisson(perDraw*float64(n)).Losses(n, 1e-9*want)
			assert.Greater(t, down.Delta(math.Ln2), want)
			assert.InEpsilon(t, math.Log(want), math.Log(up.Delta(math.Ln2)), 0.003)
			assert.InEpsilon(t, math.Log(want), math.Log(down.Delta(math.Ln2)), 0.003)
		}
	}
}

func TestBalanceFindsTheLeast(t *testing.T) {
	_, down := Poisson(20).Losses(1, 1e-30)
	for _, weight := range []float64{0, 1e-9, 1e-3, 0.9} {
		for _, epsilon := range []float64{0.1, 1, 1e300} {
			at := func(e float64) float64 { return down.Delta(e) + weight*math.Exp(e) }
			best := down.Balance(epsilon, weight)
			require.LessOrEqual(t, best, epsilon)
			for e := 0.0; e <= min(epsilon, 10); e += 0.05 {
				require.LessOrEqual(t, at(best), at(e)*(1+1e-9))
			}
		}
	}
}
