package plan_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/plan"
)

func TestDirect(t *testing.T) {
	goal := plan.Target{Parties: 128, MessageSize: 256}
	for messages, layers := range map[int]float64{0: 128, 1: 128, 3: 384} {
		cost, err := plan.Direct(goal, messages)
		require.NoError(t, err)
		want := plan.Cost{Rounds: 1, OnionSize: 310, Layers: layers, BytesSent: 310 * layers, BlowUp: 128}
		assert.Equal(t, want, cost)
	}
}

func TestDirectMeetsAnyTarget(t *testing.T) {
	goal := plan.Target{Parties: 20, Corrupt: 0.9, Delta: 0x1p-800, Sessions: plan.MaxSessions}
	for given, want := range map[int]int{0: 1, 3: 3} {
		p, r, err := plan.Plan(goal, direct.Params{Messages: given})
		require.NoError(t, err)
		assert.Equal(t, direct.Params{Messages: want}, p)
		cost, err := plan.Direct(goal, given)
		require.NoError(t, err)
		assert.Equal(t, plan.Report{CorruptParties: 18, Cost: cost, Claim: r.Claim}, r)
		assert.Contains(t, r.Claim, "a recipient sees who wrote")
	}
	assert.ErrorContains(t, planError(goal, direct.Params{Messages: -1}), "Messages is -1")
	assert.ErrorContains(t, planError(goal, direct.Params{Messages: 1 << 24}), "Messages is 16777216")

	for parties, want := range map[int]float64{1: math.Inf(1), 2: 0} {
		goal.Parties = parties
		least, err := plan.LeastEpsilon(goal, direct.Params{})
		require.NoError(t, err)
		assert.Equal(t, want, least)
	}
	goal.Parties = 1
	assert.ErrorIs(t, planError(goal, direct.Params{}), plan.ErrUnreachable)
}
