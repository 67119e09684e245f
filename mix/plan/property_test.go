package plan_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
)

func randomTarget(r *rand.Rand) plan.Target {
	return plan.Target{
		Parties:  int(math.Exp2(3 + 17*r.Float64())),
		Corrupt:  float64(r.IntN(31)) / 100,
		Epsilon:  0.5 + 2*r.Float64(),
		Delta:    math.Exp2(-math.Exp2(2 + 5*r.Float64())),
		Loss:     float64(r.IntN(3)) * 0.0005,
		Sessions: 1 + r.IntN(2),
	}
}

// tighteners each make a target a little stricter, since a search that is only
// nearly right goes wrong between close targets.
var tighteners = []func(*plan.Target){
	func(t *plan.Target) { t.Delta *= 0.9 },
	func(t *plan.Target) { t.Epsilon *= 0.97 },
	func(t *plan.Target) { t.Corrupt += 0.01 },
	func(t *plan.Target) { t.Loss += 0.0001 },
	func(t *plan.Target) { t.Sessions++ },
}

// checkPlans checks that plans pass Evaluate, that their cost rises as a target
// tightens, and that one step cheaper misses it.
func checkPlans[P plan.Params](t *testing.T, trials int, cost func(P) int64, cheaper func(P) P) {
	r := rand.New(rand.NewPCG(5, 5))
	if testing.Short() {
		trials = 1 + trials/8
	}
	for range trials {
		goal, last := randomTarget(r), int64(0)
		for _, i := range r.Perm(len(tighteners)) {
			tighteners[i](&goal)
			var open P
			p, planned, err := plan.Plan(goal, open)
			require.NoError(t, err, "%+v", goal)
			require.GreaterOrEqual(t, cost(p), last, "%+v", goal)
			last = cost(p)

			report, err := plan.Evaluate(goal, p)
			require.NoError(t, err)
			require.Equal(t, planned, report)
			require.LessOrEqual(t, report.Delta, goal.Delta, "%+v", goal)
			require.Less(t, report.FalseAbort, 0.01, "%+v", goal)

			report, err = plan.Evaluate(goal, cheaper(p))
			require.NoError(t, err)
			require.Greater(t, report.Delta, goal.Delta, "%+v", goal)
		}
	}
}

func TestActivePlans(t *testing.T) {
	t.Parallel()
	checkPlans(t, 5, work, func(p active.Params) active.Params { p.Checkpoints--; return p })
}

func TestNoisyPlans(t *testing.T) {
	t.Parallel()
	checkPlans(t, 1, func(p noisy.Params) int64 { return int64((p.Hops + 1) * (2*p.Messages + p.Noise*(p.Hops+2))) },
		func(p noisy.Params) noisy.Params { p.Noise--; return p })
}

func TestPassivePlans(t *testing.T) {
	t.Parallel()
	checkPlans(t, 8, func(p passive.Params) int64 { return int64(p.Hops) },
		func(p passive.Params) passive.Params { p.Hops--; return p })
}

func TestPaddedPlans(t *testing.T) {
	checkPlans(t, 100, func(p padded.Params) int64 { return int64(p.PacketSize) },
		func(p padded.Params) padded.Params { p.PacketSize--; return p })
}

func TestGivenFieldsStand(t *testing.T) {
	goal := target(32, 0.1, 0.001)
	for _, given := range []active.Params{
		params(40, 0, 0), params(0, 60, 0), params(0, 0, 9), params(30, 40, 0), params(26, 26, 5),
	} {
		p, r, err := plan.Plan(goal, given)
		require.NoError(t, err)
		assert.LessOrEqual(t, r.Delta, goal.Delta)
		for _, field := range [][2]int{
			{given.Hops, p.Hops}, {given.Checkpoints, p.Checkpoints}, {given.Threshold, p.Threshold},
		} {
			assert.True(t, field[0] == 0 || field[0] == field[1], "%v became %v", given, p)
		}
	}

	mine := mixtest.IDs(8)[3:]
	p, _, err := plan.Plan(goal, passive.Params{Hops: 90, Servers: mine})
	require.NoError(t, err)
	assert.Equal(t, passive.Params{Hops: 90, Servers: mine}, p)
	q, _, err := plan.Plan(goal, padded.Params{Servers: mine, PacketSize: 30})
	require.NoError(t, err)
	assert.Equal(t, padded.Params{Topology: butterfly(t, 5, 2), Servers: mine, PacketSize: 30}, q)

	p.Servers[0], q.Servers[1] = 31, 31
	assert.Equal(t, mixtest.IDs(8)[3:], mine, "the result must not share the input's memory")
}

func TestLeastEpsilonInvertsEvaluate(t *testing.T) {
	t.Parallel()
	for _, sessions := range []int{1, 3, 200} {
		goal, p := target(32, 0.1, 0), params(60, 300, 40)
		goal.Sessions = sessions
		least, err := plan.LeastEpsilon(goal, p)
		require.NoError(t, err)
		for factor, meets := range map[float64]bool{1: true, 0.999: false} {
			goal.Epsilon = least * factor
			r, err := plan.Evaluate(goal, p)
			require.NoError(t, err)
			assert.Equal(t, meets, r.Delta <= goal.Delta, "%+v", goal)
		}
	}

	goal := target(32, 0.1, 0)
	least, err := plan.LeastEpsilon(goal, params(4, 26, 5))
	require.NoError(t, err)
	assert.Equal(t, math.Inf(1), least)
	for hops, want := range map[int]float64{2: math.Inf(1), 50: 0} {
		least, err = plan.LeastEpsilon(goal, passive.Params{Hops: hops, Servers: mixtest.IDs(6)})
		require.NoError(t, err)
		assert.Equal(t, want, least)
	}
}

// Each composed report must follow from one session's by the theorem it uses.
func TestComposition(t *testing.T) {
	t.Parallel()
	p := params(40, 4801, 238)
	one := func(epsilon float64) float64 {
		r, err := plan.Evaluate(plan.Target{Parties: 32, Corrupt: 0.1, Epsilon: epsilon}, p)
		require.NoError(t, err)
		return r.Delta
	}
	many := func(k int, epsilon float64) plan.Report {
		r, err := plan.Evaluate(plan.Target{Parties: 32, Corrupt: 0.1, Epsilon: epsilon, Sessions: k}, p)
		require.NoError(t, err)
		return r
	}
	r := many(3, 0.03)
	assert.Zero(t, r.Terms.Composition)
	assert.InEpsilon(t, 3*one(0.01), r.Delta, 1e-6)

	r = many(100, 0.7)
	each := 0.7
	for each*math.Sqrt(200*math.Log(1/r.Terms.Composition))+100*each*(math.Exp(each)-1) > 0.7 {
		each *= 0.99999
	}
	assert.InEpsilon(t, 100*one(each)+r.Terms.Composition, r.Delta, 1e-3)
	assert.Less(t, r.Delta, 100*one(0.007))
}

func TestStatisticalBoundsAddOverSessions(t *testing.T) {
	terms := func(sessions int) []float64 {
		goal := plan.Target{Parties: 32, Corrupt: 0.1, Sessions: sessions}
		p, err := plan.Evaluate(goal, passive.Params{Hops: 80, Servers: mixtest.IDs(6)})
		require.NoError(t, err)
		complete := padded.Params{Topology: butterfly(t, 6, 2), Servers: mixtest.IDs(6), PacketSize: 12}
		q, err := plan.Evaluate(goal, complete)
		require.NoError(t, err)
		k := float64(sessions)
		return []float64{p.Terms.Tracing / k, p.Terms.Meeting / k, q.Delta / k}
	}
	assert.InEpsilonSlice(t, terms(1), terms(1000), 1e-12)
}

// The loss creeps past the most that L 26, μ 26 and t 5 tolerate.
func TestFalseAbortLimitIsExact(t *testing.T) {
	t.Parallel()
	plans := map[active.Params]bool{}
	for loss := 0.00103; loss < 0.00104; loss += 0.000001 {
		p, r, err := plan.Plan(target(32, 0.1, loss), active.Params{})
		require.NoError(t, err)
		assert.Less(t, r.FalseAbort, 0.01, loss)
		plans[p] = true
	}
	assert.Len(t, plans, 2)
}

func benchmarkPlans[P plan.Params](b *testing.B, sessions int) {
	for _, c := range []struct {
		name  string
		delta float64
	}{{"1e-4", 1e-4}, {"2^-40", 0x1p-40}, {"2^-128", 0x1p-128}} {
		b.Run(c.name, func(b *testing.B) {
			goal := target(4_000_000, 0.2, 0.001)
			goal.Delta, goal.Sessions, goal.Permutations = c.delta, sessions, true
			for b.Loop() {
				var open P
				require.NoError(b, planError(goal, open))
			}
		})
	}
}

func BenchmarkPlanFourMillionParties(b *testing.B) {
	b.Run("noisy", func(b *testing.B) { benchmarkPlans[noisy.Params](b, 1) })
	b.Run("noisy, 10000 sessions", func(b *testing.B) { benchmarkPlans[noisy.Params](b, 10_000) })
	b.Run("active", func(b *testing.B) { benchmarkPlans[active.Params](b, 1) })
	b.Run("passive", func(b *testing.B) { benchmarkPlans[passive.Params](b, 1) })
}

func BenchmarkRefusal(b *testing.B) {
	for b.Loop() {
		_, _, err := plan.Plan(target(1000, 0.2, 0.1), active.Params{})
		require.ErrorIs(b, err, plan.ErrUnreachable)
	}
}
