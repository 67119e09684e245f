package noisy_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/sim"
)

func TestAFalseAlarmOfLossIsRare(t *testing.T) {
	logFactorial := func(n float64) float64 {
		v, _ := math.Lgamma(n + 1)
		return v
	}
	for _, p := range []noisy.Params{{Hops: 1, Noise: 1, Messages: 1}, {Hops: 2, Noise: 8, Messages: 3}, {Hops: 13, Noise: 27, Messages: 1}} {
		// The uniform hops that one party draws, as real parties count them.
		network := must(sim.NewNetwork(1, aes, 1))
		report := must(network.Run(t.Context(), sim.Session{Protocol: sim.Of(p), Input: mixtest.Ring(1, 0)}))
		mean := float64(report.Stats.Received - p.Messages)
		require.Equal(t, float64(report.PeakLoad), p.Profile(1).Load(p.Hops))
		require.EqualValues(t, mean, p.Profile(1).Owed(0).Total)

		for _, n := range []float64{2, 5, 40} {
			fewest := float64(p.Profile(int(n)).Owed(0).Total)
			draws, chance := n*mean, 0.0
			for k := 0.0; k < fewest; k++ {
				ways := logFactorial(draws) - logFactorial(k) - logFactorial(draws-k)
				chance += math.Exp(ways - k*math.Log(n) + (draws-k)*math.Log1p(-1/n))
			}
			assert.Less(t, chance, 9e-7, "%v parties, %+v", n, p)
			assert.Greater(t, fewest, mean-5.5*math.Sqrt(mean))
		}
	}
}
