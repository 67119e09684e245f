package plan_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

type runnable interface {
	plan.Params
	mix.Protocol
}

// checkRun plans, runs the plan with real parties, and compares the costs.
func checkRun[P runnable](t *testing.T, goal plan.Target, given P, tolerance float64) {
	goal.Suite, goal.MessageSize = onion.X25519ChaCha20Poly1305, 50
	p, planned, err := plan.Plan(goal, given)
	require.NoError(t, err)
	network, err := sim.NewNetwork(goal.Parties, goal.Suite, 1)
	require.NoError(t, err)
	s := sim.Session{Protocol: sim.Of(p), MessageSize: goal.MessageSize}
	for i := range goal.Parties {
		s.Input = append(s.Input, []mix.Message{{To: onion.PartyID((i + 1) % goal.Parties), Body: []byte{byte(i)}}})
	}
	ran, err := network.Run(t.Context(), s)
	require.NoError(t, err)

	cost := planned.Cost
	assert.Equal(t, goal.Parties, ran.Delivered)
	assert.Equal(t, ran.Rounds, cost.Rounds)
	assert.Equal(t, ran.OnionSize, cost.OnionSize)
	assert.InEpsilon(t, ran.BlowUp, cost.BlowUp, tolerance)
	assert.InDelta(t, ran.ServerLoad, cost.ServerLoad, tolerance*ran.ServerLoad)
	assert.InEpsilon(t, float64(ran.Stats.Received)/float64(goal.Parties), cost.Layers, tolerance)
	assert.InEpsilon(t, float64(ran.Onions)*float64(ran.OnionSize)/float64(goal.Parties), cost.BytesSent, tolerance)
}

func TestPlansRunAtTheirCost(t *testing.T) {
	const exact = 1e-12
	strict := plan.Target{Parties: 20, Corrupt: 0.1, Delta: 0x1p-30}
	t.Run("passive", func(t *testing.T) { checkRun(t, strict, passive.Params{}, exact) })
	t.Run("direct", func(t *testing.T) { checkRun(t, strict, direct.Params{}, exact) })
	t.Run("complete", func(t *testing.T) { checkRun(t, strict, padded.Params{}, exact) })
	t.Run("butterfly", func(t *testing.T) {
		checkRun(t, strict, padded.Params{Topology: butterfly(t, 2, 4)}, exact)
	})
	t.Run("noisy", func(t *testing.T) {
		checkRun(t, plan.Target{Parties: 8, Epsilon: 1, Delta: 0.01}, noisy.Params{Hops: 5}, exact)
	})
	// The number of dummies is random, with a standard deviation near 3%.
	t.Run("active", func(t *testing.T) {
		checkRun(t, plan.Target{Parties: 8, Epsilon: 1, Delta: 0.01, Loss: 0.001}, active.Params{}, 0.08)
	})
}

func TestAbortChanceAgainstLossyRuns(t *testing.T) {
	const parties, loss, runs = 4, 0.1, 300
	p := params(2, 2, 1)
	network, err := sim.NewNetwork(parties, onion.X25519AES128GCM, 1)
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(4, 4))
	lossy := sim.Adversary{Tamper: func(_ int, links []sim.Transmission) []sim.Transmission {
		return slices.DeleteFunc(links, func(sim.Transmission) bool { return random.Float64() < loss })
	}}
	aborted := 0.0
	for session := range uint64(runs) {
		r, err := network.Run(t.Context(), sim.Session{Protocol: sim.Active(p), Number: session, Adversary: lossy})
		require.NoError(t, err)
		aborted += float64(min(1, len(r.Aborts)))
	}
	predicted, err := plan.AbortChance(parties, p, loss)
	require.NoError(t, err)
	assert.InDelta(t, aborted/runs, predicted, 0.07) // three standard deviations
}

func TestAbortChanceIsJustUnderTheUnionBound(t *testing.T) {
	predicted, err := plan.AbortChance(32, params(26, 26, 5), 0.001)
	require.NoError(t, err)
	assert.InDelta(t, 0.00833-0.00833*0.00833/2, predicted, 1e-5)
	for _, loss := range []float64{0, 1} {
		predicted, err = plan.AbortChance(32, params(26, 26, 5), loss)
		require.NoError(t, err)
		assert.Equal(t, loss, predicted)
	}
}
