package plan_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
)

// The values in this file come from a separate, coarse search: even L, and c in
// steps of 0.05.

func target(parties int, corrupt, loss float64) plan.Target {
	return plan.Target{Parties: parties, Corrupt: corrupt, Epsilon: math.Ln2, Delta: 1e-4, Loss: loss}
}

func params(hops, checkpoints, threshold int) active.Params {
	return active.Params{Hops: hops, Checkpoints: checkpoints, Threshold: threshold}
}

func work(p active.Params) int64 { return int64(p.Checkpoints) * int64(p.Hops) * int64(p.Hops+1) }

func butterfly(t *testing.T, branching, height int) padded.Topology {
	top, err := padded.Butterfly(branching, height)
	require.NoError(t, err)
	return top
}

// fourDigits is the relative error of a value rounded to four digits.
const fourDigits = 5e-4

func TestReferenceTerms(t *testing.T) {
	r, err := plan.EvaluateAt(target(32, 0.1, 0.001), params(26, 26, 5), 0.9)
	require.NoError(t, err)
	assert.InEpsilon(t, 3.435e-5, r.Terms.Detect, fourDigits)
	assert.InEpsilon(t, 3.646e-5, r.Terms.Mix, fourDigits)
	assert.InEpsilon(t, 3.203e-6, r.Terms.Volume, fourDigits)
	assert.InEpsilon(t, 29*26*26*math.Pow(3.0/32, 13), r.Terms.Escape, 1e-12)
	assert.InDelta(t, 0.00833, r.FalseAbort, 5e-6)
}

func TestReferenceActive(t *testing.T) {
	for _, c := range []struct {
		target         plan.Target
		params         active.Params
		dropped, delta float64
	}{
		{target(32, 0.1, 0.001), params(26, 26, 5), 0.9, 3.435e-5 + 3.646e-5 + 3.203e-6},
		{target(128, 0.2, 0.001), params(36, 39, 8), 0.95, 9.469e-5},
		{target(1_000_000, 0.2, 0.001), params(48, 87, 20), 0.95, 9.728e-5},
	} {
		at, err := plan.EvaluateAt(c.target, c.params, c.dropped)
		require.NoError(t, err)
		assert.InEpsilon(t, c.delta, at.Delta, fourDigits, c.params)

		best, err := plan.Evaluate(c.target, c.params)
		require.NoError(t, err)
		assert.LessOrEqual(t, best.Delta, at.Delta, c.params)

		planned, _, err := plan.Plan(c.target, active.Params{})
		require.NoError(t, err)
		assert.LessOrEqual(t, work(planned), work(c.params))
	}
}

// The paper's four terms would pass these parameters.
func TestReferenceWithNoThresholdFallsToTheProbe(t *testing.T) {
	r, err := plan.EvaluateAt(target(128, 0.2, 0), params(36, 20, 0), 0.9)
	require.NoError(t, err)
	assert.InEpsilon(t, 9.877e-5, r.Delta-r.Terms.Probe, fourDigits)
	// Some onion most likely has four corrupt hops first, which leaves 32.
	assert.InEpsilon(t, 128.0/20/(32*103+1), r.Terms.Probe, 0.02)
}

func TestReferencePassive(t *testing.T) {
	goal := plan.Target{Parties: 10_000, Corrupt: 0.2, Delta: 0x1p-40}
	p, r, err := plan.Plan(goal, passive.Params{})
	require.NoError(t, err)
	assert.Equal(t, passive.Params{Hops: 41, Servers: mixtest.IDs(100)}, p)
	assert.Equal(t, r.Terms.Tracing, r.Delta)
	assert.InEpsilon(t, math.Pow(0.992, 41), r.Terms.Meeting, 1e-12)

	// Where the permutation bound is out of reach, the meeting bound is the lesser.
	goal.Meeting, goal.Corrupt = true, 0.7
	_, _, err = plan.Plan(goal, passive.Params{})
	assert.ErrorIs(t, err, plan.ErrUnreachable)
	assert.ErrorContains(t, err, "9229 hops") // 40·ln 2/−ln(1 − 0.3/100)
}

func TestReferencePadded(t *testing.T) {
	goal := plan.Target{Parties: 10_000, Delta: 0x1p-40}
	p, _, err := plan.Plan(goal, padded.Params{})
	require.NoError(t, err)
	assert.Equal(t, padded.Params{Topology: butterfly(t, 100, 2), Servers: mixtest.IDs(100), PacketSize: 17}, p)

	p, _, err = plan.Plan(goal, padded.Params{Topology: butterfly(t, 4, 3)})
	require.NoError(t, err)
	assert.Equal(t, 261, p.PacketSize)
}

func TestPaper(t *testing.T) {
	paper := plan.Paper{Lambda: 128, Alpha: 2, Beta: 0.5, Corrupt: 0.2, C: 0.5, D: 0.25}
	p, err := paper.Params()
	require.NoError(t, err)
	assert.Equal(t, params(25, 98, 23), p) // 24.5 up, 98, and 23.52 down

	least, err := paper.MinAlphaBeta(math.Ln2, 1e-4)
	require.NoError(t, err)
	assert.InDelta(t, 4499, least, 1)
	assert.InDelta(t, 10.8e6, least*49*49, 0.05e6)

	p, err = plan.Paper{Lambda: 1024, Alpha: 0.07, Beta: 0.07, C: 0.5, D: 0.5}.Params()
	require.NoError(t, err)
	assert.Equal(t, params(7, 7, 1), p, "0.07·100 is just over 7 in floating point")
}
