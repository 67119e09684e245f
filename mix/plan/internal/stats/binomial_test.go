package stats

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// precision leaves hundreds of digits after the worst cancellation below.
const precision = 1024

func exact(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

func mul(x, y *big.Float) *big.Float { return exact(0).Mul(x, y) }

func pow(x *big.Float, n uint64) *big.Float {
	z := exact(1)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			z = mul(z, x)
		}
		x = mul(x, x)
	}
	return z
}

func ln(x *big.Float) float64 {
	mantissa := new(big.Float)
	exponent := x.MantExp(mantissa)
	m, _ := mantissa.Float64()
	return math.Log(m) + float64(exponent)*math.Ln2
}

// exactMasses returns P[X = 0] to P[X = last], straight from the definition.
func exactMasses(d Dist, last int) []*big.Float {
	p := exact(d.P)
	q := exact(0).Sub(exact(1), p)
	n := int64(d.N)
	choose := big.NewInt(1)
	var masses []*big.Float
	for k := range int64(last) + 1 {
		masses = append(masses, mul(exact(0).SetInt(choose), mul(pow(p, uint64(k)), pow(q, uint64(n-k)))))
		choose.Mul(choose, big.NewInt(n-k)).Quo(choose, big.NewInt(k+1))
	}
	return masses
}

func exactDivergence(px, py []*big.Float, epsilon float64) float64 {
	joint := func(i, j int) *big.Float {
		if i < 0 || j < 0 || i >= len(px) || j >= len(py) {
			return exact(0)
		}
		return mul(px[i], py[j])
	}
	factor := exact(math.Exp(epsilon))
	sums := [2]*big.Float{exact(0), exact(0)}
	for i := range len(px) + 1 {
		for j := range len(py) + 1 {
			pair := [2]*big.Float{joint(i, j), joint(i-1, j-1)}
			for side, sum := range sums {
				if gap := exact(0).Sub(pair[side], mul(factor, pair[1-side])); gap.Sign() > 0 {
					sum.Add(sum, gap)
				}
			}
		}
	}
	forward, _ := sums[0].Float64()
	backward, _ := sums[1].Float64()
	return max(forward, backward)
}

func TestTailsAgainstExactArithmetic(t *testing.T) {
	for _, d := range []Dist{
		{1, 0.5}, {2, 0.3}, {7, 0.01}, {58, 0.365625}, {128, 0.5}, {300, 1e-9}, {300, 0.999}, {1000, 0.25},
		{1e6, 1e-4}, {1e13, 1e-11}, {1e13, 1e-20}, {1.7e16, 3e-15},
	} {
		masses := exactMasses(d, int(min(d.N, 1000)))
		above := make([]*big.Float, len(masses)+1)
		above[len(masses)] = exact(0)
		for k := len(masses) - 1; k >= 0; k-- {
			above[k] = exact(0).Add(above[k+1], masses[k])
		}
		below := exact(0)
		for k := range int(min(d.N, 700)) {
			below.Add(below, masses[k])
			// A difference of logarithms is a relative error.
			require.InDelta(t, ln(below), d.LogAtMost(k), 1e-10, "%v at most %d", d, k)
			require.InDelta(t, ln(above[k+1]), d.LogAbove(k), 1e-10, "%v above %d", d, k)
		}
	}
}

func TestTailsAtTheEdges(t *testing.T) {
	never := math.Inf(-1)
	for _, c := range []struct {
		d            Dist
		k            int
		below, above float64
	}{
		{Dist{10, 0.5}, -1, never, 0},
		{Dist{10, 0.5}, 10, 0, never},
		{Dist{10, 0.5}, math.MaxInt, 0, never},
		{Dist{10, 0}, 0, 0, never},
		{Dist{10, 1}, 9, never, 0},
		{Dist{10, 1}, 10, 0, never},
		{Dist{0, 0.5}, 0, 0, never},
	} {
		require.Equal(t, c.below, c.d.LogAtMost(c.k), "%+v", c)
		require.Equal(t, c.above, c.d.LogAbove(c.k), "%+v", c)
	}
}

// With an odd number of fair coins the two halves are equal, which checks a
// mean too large to sum exactly.
func TestTailsSplitAFairCoin(t *testing.T) {
	d := Dist{2e9 + 1, 0.5}
	require.InDelta(t, -math.Ln2, d.LogAtMost(1e9), 1e-10)
	require.InDelta(t, -math.Ln2, d.LogAbove(1e9), 1e-10)
}

func TestDivergenceAgainstExactArithmetic(t *testing.T) {
	type pair struct {
		x, y    Dist
		epsilon float64
	}
	cases := []pair{
		{Dist{150, 0.5}, Dist{160, 0.5}, 4.5},
		{Dist{140, 0.5}, Dist{1e13, 1e-11}, 5},
		{Dist{20, 0.9}, Dist{30, 0.8}, 1}, // the backward direction is the worse
		{Dist{20, 0.4}, Dist{30, 0.1}, 0},
		{Dist{20, 0.4}, Dist{30, 0.1}, 700},
		{Dist{20, 0.4}, Dist{30, 0}, 1},
		{Dist{1, 0.5}, Dist{1, 1}, 1},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		dist := func() Dist { return Dist{float64(1 + rng.IntN(30)), rng.Float64()} }
		cases = append(cases, pair{dist(), dist(), 3 * rng.Float64()})
	}
	smallest := 1.0
	for _, c := range cases {
		want := exactDivergence(exactMasses(c.x, int(c.x.N)), exactMasses(c.y, int(min(c.y.N, 400))), c.epsilon)
		require.InEpsilon(t, want, Divergence(c.x, c.y, c.epsilon, 0x1p-1000), 1e-10, "%+v", c)
		smallest = min(smallest, want)

		for _, tolerance := range []float64{0.5, 1e-3, 1e-9} {
			got := Divergence(c.x, c.y, c.epsilon, tolerance)
			require.GreaterOrEqual(t, got, want*(1-1e-12), "%+v within %g", c, tolerance)
			require.LessOrEqual(t, got, want*(1+1e-12)+tolerance, "%+v within %g", c, tolerance)
		}
	}
	require.Less(t, smallest, 0x1p-128)
}

// Counts with large means are nearly normal, and the normal case has a closed
// form.
func TestDivergenceOfLargeCounts(t *testing.T) {
	x, y := Dist{1e8, 0.5}, Dist{1.7e16, 1e-9}
	shift := math.Sqrt(1/2.5e7 + 1/1.7e7)
	tail := func(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }
	for _, z := range []float64{1, 4, 8} {
		epsilon := z * shift
		want := tail(z-shift/2) - math.Exp(epsilon)*tail(z+shift/2)
		require.InEpsilon(t, want, Divergence(x, y, epsilon, 1e-40), 0.03, "z = %g", z)
	}
}

func TestDivergenceAtAnInfiniteEpsilon(t *testing.T) {
	// Only a count of zero is left to give the shift away.
	got := Divergence(Dist{10, 0.25}, Dist{20, 0.25}, math.Inf(1), 1e-30)
	require.InEpsilon(t, 1-(1-math.Pow(0.75, 10))*(1-math.Pow(0.75, 20)), got, 1e-12)
}
