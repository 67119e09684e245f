package plan

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
)

func TestProbeAgainstEveryNumberOfDrops(t *testing.T) {
	for _, epsilon := range []float64{0.01, math.Ln2, 4} {
		for _, w := range []float64{0.3, 0.01, 0.0005} {
			last := 1.0
			for _, q := range []float64{0, 1e-6, 1e-3, 0.02, 0.3, 0.9, 1} {
				want := 0.0
				for j := 1.0; j <= 1/w; j++ {
					without := math.Pow(q, j)
					with := j*w*math.Pow(q, j-1) + (1-j*w)*without
					want = max(want, with-math.Exp(epsilon/2)*without)
				}
				got := probe{w, q}.delta(epsilon)
				assert.InDelta(t, want, got, 1e-9*want+tiny, "ε %v, w %v, q %v", epsilon, w, q)
				assert.LessOrEqual(t, got, last)
				last = got
			}
		}
	}
}

func TestPlansLeaveRoomForTheProbe(t *testing.T) {
	goal := Target{Parties: 128, Corrupt: 0.2, Epsilon: math.Ln2, Delta: 1e-4}
	free, _, err := Plan(goal, active.Params{})
	require.NoError(t, err)
	assert.Equal(t, 1, free.Threshold)

	// At 0 only the number of dummies helps.
	held, _, err := Plan(goal, active.Params{Threshold: ZeroThreshold})
	require.NoError(t, err)
	assert.Zero(t, held.Threshold)
	assert.Greater(t, held.Hops*held.Checkpoints*103/128, 10_000)

	goal.Corrupt, goal.Delta = 0.5, 0x1p-40
	_, _, err = Plan(goal, active.Params{})
	assert.ErrorIs(t, err, ErrUnreachable)
	assert.ErrorContains(t, err, "tell a message from a dummy")
}
