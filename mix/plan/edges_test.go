package plan_test

import (
	"encoding/json"
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

func planError[P plan.Params](t plan.Target, p P) error {
	_, _, err := plan.Plan(t, p)
	return err
}

func errorOf[T any](_ T, err error) error { return err }

func TestCorruptedIsTheFloorOnPaper(t *testing.T) {
	for percent := range 100 {
		for _, parties := range []int{1, 3, 32, 100, 300, 1_000_000} {
			goal := plan.Target{Parties: parties, Corrupt: float64(percent) / 100}
			require.Equal(t, percent*parties/100, goal.Corrupted(), "%+v", goal)
		}
	}
	assert.Equal(t, 99, plan.Target{Parties: 100, Corrupt: math.Nextafter(1, 0)}.Corrupted())
}

func TestReportsCountTheCorrupt(t *testing.T) {
	check := func(parties, servers int) func(plan.Report, error) {
		return func(r plan.Report, err error) {
			t.Helper()
			require.NoError(t, err)
			assert.Equal(t, [2]int{parties, servers}, [2]int{r.CorruptParties, r.CorruptServers})
		}
	}
	small, large := target(9, 0.1, 0), target(100, 0.29, 0)
	relays := passive.Params{Hops: 60, Servers: mixtest.IDs(7)}
	check(0, 0)(plan.Evaluate(small, params(20, 20, 1)))
	check(29, 29)(plan.Evaluate(large, params(20, 20, 1)))
	check(1, 1)(plan.Evaluate(small, noisy.Params{Hops: 5, Noise: 5}))
	check(29, 29)(plan.Evaluate(large, noisy.Params{Hops: 5, Noise: 5}))
	check(0, 0)(plan.Evaluate(target(9, 0, 0), noisy.Params{Hops: 5, Noise: 5}))
	check(0, 0)(plan.Evaluate(small, relays))
	check(29, 2)(plan.Evaluate(large, relays))
	small.Permutations, large.Permutations = true, true
	check(1, 1)(plan.Evaluate(small, relays))
	check(29, 2)(plan.Evaluate(large, relays))
}

func TestStoredTargetsKeepTheirMeaning(t *testing.T) {
	var goal plan.Target
	const stored = `{"Parties":1000,"Corrupt":0.2,"Delta":9.094947017729282e-13,"Meeting":false,"Suite":0}`
	require.NoError(t, json.Unmarshal([]byte(stored), &goal))
	p, r, err := plan.Plan(goal, passive.Params{})
	require.NoError(t, err)
	assert.Equal(t, 42, p.Hops)

	// Programs use both as keys.
	assert.Len(t, map[plan.Target]map[plan.Report]bool{goal: {r: true}}, 1)
}

func TestBadTargets(t *testing.T) {
	nan := math.NaN()
	for cause, spoilers := range map[string][]func(*plan.Target){
		"parties is": {func(t *plan.Target) { t.Parties = 0 }, func(t *plan.Target) { t.Parties = math.MaxInt }},
		"corrupt share is": {
			func(t *plan.Target) { t.Corrupt = nan },
			func(t *plan.Target) { t.Corrupt = 1 },
			func(t *plan.Target) { t.Corrupt = -0.1 },
		},
		"epsilon is": {
			func(t *plan.Target) { t.Epsilon = nan },
			func(t *plan.Target) { t.Epsilon = 0 },
			func(t *plan.Target) { t.Epsilon = math.Inf(1) },
		},
		"delta is": {
			func(t *plan.Target) { t.Delta = nan },
			func(t *plan.Target) { t.Delta = 0 },
			func(t *plan.Target) { t.Delta = 1 },
			func(t *plan.Target) { t.Delta = 1e-300 },
		},
		"loss is":     {func(t *plan.Target) { t.Loss = nan }, func(t *plan.Target) { t.Loss = 2 }},
		"sessions is": {func(t *plan.Target) { t.Sessions = -1 }},
		"MessageSize": {func(t *plan.Target) { t.MessageSize = -1 }},
		"Suite":       {func(t *plan.Target) { t.Suite = 99 }},
	} {
		for _, spoil := range spoilers {
			goal := target(32, 0.1, 0.001)
			spoil(&goal)
			err := planError(goal, active.Params{})
			assert.ErrorContains(t, err, cause)
			assert.NotErrorIs(t, err, plan.ErrUnreachable)
		}
	}
}

type wrapped struct{ padded.Topology }

func TestBadArguments(t *testing.T) {
	goal := target(32, 0.1, 0.001)
	_, _, tracingErr := plan.Tracing(1, 1, 0, 1)
	_, _, watchedErr := plan.Tracing(2, 1, math.NaN(), 1)
	for cause, err := range map[string]error{
		"Hops is 0":          errorOf(plan.Evaluate(goal, active.Params{})),
		"Hops is -1":         planError(goal, params(-1, 0, 0)),
		"Threshold is -1":    errorOf(plan.LeastEpsilon(goal, params(1, 1, -1))),
		"Checkpoints is 0":   errorOf(plan.AbortChance(32, params(1, 0, 0), 0)),
		"Noise is 0":         errorOf(plan.FindWitness(goal, noisy.Params{Hops: 1})),
		"Messages is -1":     planError(goal, noisy.Params{Messages: -1}),
		"messages is -1":     errorOf(plan.Direct(goal, -1)),
		"c is 1":             errorOf(plan.EvaluateAt(goal, params(1, 1, 0), 1)),
		"no servers":         errorOf(plan.Evaluate(goal, passive.Params{Hops: 1})),
		"listed twice":       planError(goal, passive.Params{Servers: []onion.PartyID{1, 1}}),
		"no Topology":        errorOf(plan.Evaluate(goal, padded.Params{})),
		"more than the 32":   planError(goal, padded.Params{Topology: butterfly(t, 8, 3)}),
		"not a butterfly":    planError(goal, padded.Params{Topology: wrapped{butterfly(t, 2, 2)}}),
		"1 onions":           tracingErr,
		"watched share":      watchedErr,
		"lambda is 0":        errorOf(plan.Paper{}.Params()),
		"alpha and beta are": errorOf(plan.Paper{Lambda: 128, C: 0.5, D: 0.5}.Params()),
		"c is 0":             errorOf(plan.Paper{}.MinAlphaBeta(1, 0.5)),
	} {
		assert.ErrorContains(t, err, cause)
	}
}

func TestUnreachableTargetsSayWhatToRelax(t *testing.T) {
	goal, tight := target(32, 0.1, 0.001), target(32, 0.1, 0)
	tight.Epsilon, tight.Delta = 1e-6, 1e-9
	for cause, err := range map[string]error{
		"2 of 4 are honest":             planError(target(4, 0.5, 0), active.Params{}),
		"1 of 2 are honest":             planError(target(2, 0.5, 0), passive.Params{}),
		"nobody to hide among":          planError(target(1, 0, 0), padded.Params{}),
		"1024 hops; lower the corrupt":  planError(target(1000, 0.98, 0), active.Params{}),
		"raise epsilon or delta":        planError(tight, active.Params{}),
		"lower the loss":                planError(target(1000, 0.8, 0.01), active.Params{}),
		"and 2 must be":                 planError(target(2, 0.1, 0), noisy.Params{}),
		"leave more to the planner":     planError(goal, noisy.Params{Hops: 4, Noise: 4}),
		"nothing with hops 4":           planError(goal, params(4, 0, 0)),
		"hops, not the 2 given":         planError(goal, passive.Params{Hops: 2}),
		"onions, not the 1 given":       planError(goal, padded.Params{PacketSize: 1}),
		"use fewer servers or raise de": planError(target(10_000, 0.99, 0), passive.Params{}),
	} {
		assert.ErrorIs(t, err, plan.ErrUnreachable, cause)
		assert.ErrorContains(t, err, cause)
	}

	many := plan.Target{Parties: 32, Corrupt: 0.7, Epsilon: 0.693, Delta: 1e-4, Sessions: 1000}
	for _, err := range []error{planError(many, active.Params{}), planError(target(32, 0.1, 0), params(4, 0, 0))} {
		require.ErrorIs(t, err, plan.ErrUnreachable)
		assert.NotContains(t, err.Error(), "loss", "there is none to lower")
	}
}

func TestWeakParametersPromiseNothing(t *testing.T) {
	check := func(r plan.Report, err error) {
		t.Helper()
		require.NoError(t, err)
		assert.Equal(t, 1.0, r.Delta)
	}
	for _, p := range []active.Params{
		params(1, 1, 0), params(3, 26, 5), params(26, 1, 0), params(26, 26, math.MaxInt32),
	} {
		check(plan.Evaluate(target(32, 0.1, 0), p))
	}
	check(plan.Evaluate(target(2, 0, 0), params(100, 100, 0)))
	check(plan.Evaluate(target(2, 0.1, 0), noisy.Params{Hops: 100, Noise: 100}))
	check(plan.Evaluate(target(2, 0.5, 0), passive.Params{Hops: 100, Servers: mixtest.IDs(2)}))
	lone := padded.Params{Topology: butterfly(t, 1, 2), Servers: mixtest.IDs(1), PacketSize: 1}
	check(plan.Evaluate(target(1, 0, 0), lone))

	// The tracing formula alone would call one survivor perfectly hidden.
	r, err := plan.EvaluateAt(target(32, 0, 0), params(32, 32, 0), 1-0x1p-15)
	check(r, err)
	assert.Equal(t, 1.0, r.Terms.Mix)
}

// With t = 1 and κ = 0 the terms have closed forms, even this far out.
func TestTermsAtTheSmallestDelta(t *testing.T) {
	goal := target(1_000_000, 0, 0)
	goal.Delta = 0x1p-128
	p, r, err := plan.Plan(goal, active.Params{})
	require.NoError(t, err)
	assert.Equal(t, 1, p.Threshold)
	assert.Zero(t, r.Terms.Probe)
	assert.Zero(t, r.FalseAbort)
	assert.Zero(t, r.Terms.Escape)
	assert.LessOrEqual(t, r.Delta, goal.Delta)

	missing := r.Dropped * float64(p.Checkpoints) / 1e6
	detect := new(big.Float).SetPrec(512).SetFloat64(missing)
	detect.Sub(big.NewFloat(1), detect)
	for range 6 { // to the power 10^6
		x := new(big.Float).Copy(detect)
		for range 9 {
			detect.Mul(detect, x)
		}
	}
	want, _ := detect.Float64()
	assert.InEpsilon(t, 1e6*want*(1+1e6*missing/(1-missing)), r.Terms.Detect, 1e-9)
}

// ρ is the factor by which one round shrinks a belief that starts on one onion,
// here averaged over every way to send 4 onions to 3 servers, of which 1 is
// watched.
func TestRhoByEnumeration(t *testing.T) {
	const onions, ways = 4, 81
	distance := 0.0
	for way := range ways {
		together := 1
		for rest, i := way/3, 1; i < onions && way%3 != 0; rest, i = rest/3, i+1 {
			if rest%3 == way%3 {
				together++
			}
		}
		distance += (1/float64(together) - 1.0/onions) / ways
	}
	bound, rho, err := plan.Tracing(onions, 3, 1.0/3, 10)
	require.NoError(t, err)
	assert.InEpsilon(t, distance/(1-1.0/onions), rho, 1e-12)
	assert.InEpsilon(t, math.Sqrt(3*math.Pow(rho, 10))/2, bound, 1e-12)

	for rounds, want := range []float64{0.5, 0} {
		bound, _, err = plan.Tracing(2, 1, 0, rounds)
		require.NoError(t, err)
		assert.Equal(t, want, bound)
	}
}
