package plan_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
)

// The layers come from a separate search, which tries every L.
func TestReferenceNoisy(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		parties, sessions int
		delta, layers     float64
	}{
		{32, 1, 1e-4, 2655}, {128, 1, 1e-4, 3230}, {1000, 1, 1e-4, 3948}, {1_000_000, 1, 1e-4, 6024},
		{1000, 1, 0x1p-40, 34_638}, {1000, 100, 1e-4, 122_875},
	} {
		goal := target(c.parties, 0.2, 0)
		goal.Delta, goal.Sessions = c.delta, c.sessions
		p, r, err := plan.Plan(goal, noisy.Params{})
		require.NoError(t, err)
		assert.InEpsilon(t, c.layers, r.Cost.Layers, 0.002, "%+v", c)
		assert.LessOrEqual(t, r.Delta, c.delta)
		assert.InEpsilon(t, r.Terms.Mix+r.Terms.Trim+r.Terms.Volume, r.Delta, 1e-12)

		w, err := plan.FindWitness(goal, p)
		require.NoError(t, err)
		assert.InEpsilon(t, 2*float64(c.sessions)*w.Beta, r.Terms.Mix+r.Terms.Trim, 1e-12)
	}
}

func TestNoisyFieldsStand(t *testing.T) {
	goal := target(128, 0.2, 0)
	for given, want := range map[noisy.Params]noisy.Params{
		{}:                    {Hops: 16, Noise: 21, Messages: 1},
		{Messages: 5}:         {Hops: 16, Noise: 21, Messages: 5},
		{Hops: 20, Noise: 30}: {Hops: 20, Noise: 30, Messages: 1},
	} {
		p, _, err := plan.Plan(goal, given)
		require.NoError(t, err)
		assert.Equal(t, want, p)
	}

	delta := func(p noisy.Params) float64 {
		r, err := plan.Evaluate(goal, p)
		require.NoError(t, err)
		return r.Delta
	}
	p, _, err := plan.Plan(goal, noisy.Params{Hops: 40})
	require.NoError(t, err)
	assert.Equal(t, 40, p.Hops)
	assert.Greater(t, delta(noisy.Params{Hops: 40, Noise: p.Noise - 1}), goal.Delta)
	p, _, err = plan.Plan(goal, noisy.Params{Noise: 5})
	require.NoError(t, err)
	assert.Equal(t, 5, p.Noise)
	assert.Greater(t, delta(noisy.Params{Hops: p.Hops - 1, Noise: 5}), goal.Delta)

	// Every message travels the whole path, so many of them favour a short one.
	p, _, err = plan.Plan(goal, noisy.Params{Messages: 10_000})
	require.NoError(t, err)
	assert.Less(t, p.Hops, 16)
	assert.Equal(t, delta(noisy.Params{Hops: p.Hops, Noise: p.Noise}), delta(p))
}

func TestNoisyLeastEpsilonInvertsEvaluate(t *testing.T) {
	t.Parallel()
	for _, sessions := range []int{1, 7} {
		goal, p := target(128, 0.2, 0), noisy.Params{Hops: 20, Noise: 30}
		goal.Sessions = sessions
		least, err := plan.LeastEpsilon(goal, p)
		require.NoError(t, err)
		cases := map[float64]bool{least * 0.999: false, least: true, 50: true, math.MaxFloat64: true}
		for epsilon, meets := range cases {
			goal.Epsilon = epsilon
			r, err := plan.Evaluate(goal, p)
			require.NoError(t, err)
			assert.Equal(t, meets, r.Delta <= goal.Delta, "%+v", goal)
		}
	}
	for _, goal := range []plan.Target{target(128, 0.2, 0), target(2, 0.1, 0)} {
		least, err := plan.LeastEpsilon(goal, noisy.Params{Hops: 2, Noise: 30})
		require.NoError(t, err)
		assert.Equal(t, math.Inf(1), least)
	}
}

// However strong or weak the parameters, δ must be a chance above 0.
func TestNoisyAtTheExtremes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		parties, sessions int
		params            noisy.Params
		least, most       float64
	}{
		{1 << 22, 1, noisy.Params{Hops: 1, Noise: 1}, 0.1, 1},
		{1 << 22, plan.MaxSessions, noisy.Params{Hops: 16, Noise: 21}, 1, 1},
		{1 << 22, 10_000, noisy.Params{Hops: 160, Noise: 80_000}, 0x1p-140, 0x1p-128},
		{5, 1, noisy.Params{Hops: 3, Noise: 1 << 24, Messages: 1 << 24}, 0x1p-1000, 0x1p-800},
	} {
		goal := target(c.parties, 0.2, 0)
		goal.Sessions = c.sessions
		r, err := plan.Evaluate(goal, c.params)
		require.NoError(t, err)
		assert.True(t, r.Delta >= c.least && r.Delta <= c.most, "%+v: %v", c, r.Delta)
	}
}
