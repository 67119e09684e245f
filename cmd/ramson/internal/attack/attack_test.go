package attack

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/internal/testhook"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func (r Result) success() Estimate { return Estimate{*r.Success, r.Interval} }

func newLab(parties, trials int, p mix.Profiler, corrupt ...onion.PartyID) *Lab {
	network := must(sim.NewNetwork(parties, onion.X25519AES128GCM, 1))
	return &Lab{Network: network, Protocol: p, Corrupt: corrupt, Epsilon: math.Ln2, Trials: trials, Seed: 1}
}

func piA(hops, checkpoints, threshold int) mix.Profiler {
	return active.Params{Hops: hops, Checkpoints: checkpoints, Threshold: threshold}
}

func piP(hops, servers int) mix.Profiler {
	return passive.Params{Hops: hops, Servers: parties.First(servers, nil)}
}

func piN(servers, packet int) mix.Profiler {
	topology := must(padded.Complete(servers))
	return padded.Params{Topology: topology, Servers: parties.First(servers, nil), PacketSize: packet}
}

// statistical marks a test that needs many sessions.
func statistical(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many sessions")
	}
}

// assertBlind also checks that the trials were enough to tell blind from a win.
func assertBlind(t *testing.T, s Result) {
	t.Helper()
	assert.True(t, s.success().Low() < 0.5 && 0.5 < s.success().High() && s.success().High() < 0.8, "%+v", s.success())
}

func assertWins(t *testing.T, s Result) {
	t.Helper()
	assert.GreaterOrEqual(t, s.success().Value, 0.9)
}

func assertInside(t *testing.T, c Comparison) {
	t.Helper()
	slack := (c.High() - c.Low()) / 4 // three standard errors in all, as tests make many comparisons
	assert.True(t, c.Low()-slack <= c.Predicted && c.Predicted <= c.High()+slack, "%+v", c)
}

func TestTracingFollowsThePlanner(t *testing.T) {
	statistical(t)
	for _, corrupt := range [][]onion.PartyID{nil, {0, 5, 6, 7}} {
		got := must(newLab(16, 100, piP(3, 4), corrupt...).Trace(t.Context()))
		assert.Equal(t, 1/float64(16-len(corrupt)), got.Blind)
		_, rho, err := plan.Tracing(16-len(corrupt), 4, float64(len(corrupt)/4)/4, 3)
		require.NoError(t, err)
		assert.Equal(t, rho, *got.Rho)
		assert.Len(t, got.Distances, 3)
		for _, round := range got.Distances {
			assertInside(t, round)
			assert.InEpsilon(t, round.Predicted, round.Value, 0.2)
		}
		assertInside(t, Comparison{got.success(), got.Predicted})
		assert.Less(t, got.success().High(), 0.3)
	}
}

func TestTracingWinsWithoutTheShuffleOrWithAllServersWatched(t *testing.T) {
	unshuffled := testhook.WithFlaws(t.Context(), testhook.Flaws{NoShuffle: true})
	assert.Equal(t, 1.0, must(newLab(16, 10, piP(3, 4), 0, 5).Trace(unshuffled)).success().Value)

	got := must(newLab(10, 10, piP(3, 2), 0, 1).Trace(t.Context()))
	assert.Equal(t, 1.0, got.success().Value)
	assert.InDelta(t, 7.0/8, got.Distances[2].Value, 1e-12)
}

func TestDropBeatsTheProtocolsWithoutCheckpoints(t *testing.T) {
	assertWins(t, must(newLab(6, 20, piP(2, 2), 0).Drop(t.Context())))
	assertWins(t, must(newLab(6, 20, piN(2, 4)).Drop(t.Context())))
}

func TestDropIsNearBlindAmongEnoughDummies(t *testing.T) {
	statistical(t)
	enough := must(newLab(4, 60, piA(2, 24, 1000), 0).Drop(t.Context()))
	assertBlind(t, enough)
	assert.Zero(t, *enough.Aborted)
	assert.Greater(t, must(newLab(4, 100, piA(1, 1, 1000), 0).Drop(t.Context())).success().Low(), 0.65)
}

func TestIsolateIsStoppedByTheAbortAlone(t *testing.T) {
	statistical(t)
	open := must(newLab(48, 30, piA(2, 2, 1000), 0).Isolate(t.Context()))
	assertWins(t, open)
	assert.Zero(t, *open.Aborted)
	guarded := must(newLab(48, 30, piA(2, 2, 0), 0).Isolate(t.Context()))
	assertBlind(t, guarded)
	assert.Equal(t, 1.0, *guarded.Aborted)
}

// This is the planner's escape term: corrupt parties do not abort.
func TestIsolateGetsThroughAShortPathOfCorruptParties(t *testing.T) {
	statistical(t)
	l := newLab(20, 60, piA(1, 3, 0), parties.First(18, nil)...)
	assert.Greater(t, must(l.Isolate(t.Context())).success().Low(), 0.65)
}

func TestReplayIsStoppedByTheReplayCheckAlone(t *testing.T) {
	statistical(t)
	unchecked := testhook.WithFlaws(t.Context(), testhook.Flaws{NoReplayCheck: true})
	for _, l := range []*Lab{newLab(24, 30, piA(2, 1, 0)), newLab(6, 30, piP(2, 2)), newLab(6, 30, piN(2, 4))} {
		assertBlind(t, must(l.Replay(t.Context())))
		assertWins(t, must(l.Replay(unchecked)))
	}
}

func TestVolumeReadsTheParityWithoutSelfPairs(t *testing.T) {
	statistical(t)
	l := newLab(4, 40, piA(2, 16, 0), 0)
	assertBlind(t, must(l.Volume(t.Context())))
	unpaired := testhook.WithFlaws(t.Context(), testhook.Flaws{NoSelfPairs: true})
	assert.Equal(t, 1.0, must(l.Volume(unpaired)).success().Value)
}

// With few dummies the term is far from 0, and the adversary comes close to it.
func TestVolumeStaysUnderThePlannersTerm(t *testing.T) {
	statistical(t)
	p := active.Params{Hops: 1, Checkpoints: 2}
	report := must(plan.EvaluateAt(plan.Target{Parties: 8, Corrupt: 0.25, Epsilon: 1e-12}, p, 0))
	got := must(newLab(8, 200, p, 0, 1).Volume(t.Context())).success()
	assert.Less(t, got.Low(), (1+report.Terms.Volume)/2)
	assert.Greater(t, got.Low(), 0.65)
}

func TestVolumeIsBlindOnPermutationsOnly(t *testing.T) {
	statistical(t)
	for _, l := range []*Lab{newLab(8, 40, piP(6, 2)), newLab(8, 40, piN(2, 8))} {
		assertBlind(t, must(l.Volume(t.Context())))
		lopsided := func(t trial, first bool) {
			if !first {
				t.input[t.target()][0].To = t.other
			}
		}
		assertWins(t, must(l.play(t.Context(), lopsided, l.volumeOnLinks)))
	}
}

func TestVolumeWinsWithOneHopOrOverflowingLinks(t *testing.T) {
	statistical(t)
	assert.Greater(t, must(newLab(8, 40, piP(1, 8)).Volume(t.Context())).success().Low(), 0.7)
	assert.Greater(t, must(newLab(8, 200, piN(3, 1)).Volume(t.Context())).success().Low(), 0.5)
}

func TestProbeNeedsEveryCheckToBeAtItsThreshold(t *testing.T) {
	statistical(t)
	bare := must(newLab(2, 200, piA(1, 8, 0)).Probe(t.Context()))
	report := must(plan.Evaluate(plan.Target{Parties: 2, Epsilon: 10}, active.Params{Hops: 1, Checkpoints: 8}))
	assertInside(t, Comparison{*bare.With, report.Terms.Probe})
	assert.Positive(t, bare.With.Value)
	assert.Zero(t, bare.Without.Value)
	assert.Equal(t, bare.With, bare.InformedWith) // at t = 0 every check is primed

	spare := must(newLab(2, 20, piA(1, 8, 1)).Probe(t.Context()))
	assert.Equal(t, []float64{1, 1, 0}, []float64{spare.With.Value, spare.Without.Value, *spare.Aborted})
	assert.Zero(t, spare.InformedWith.Value)

	// Corrupt parties owe each party 8 checkpoints on average, and use the spare one up.
	primed := must(newLab(4, 100, piA(1, 16, 1), 0, 1).Probe(t.Context()))
	assert.Positive(t, primed.With.Value)
	assert.Zero(t, primed.InformedWithout.Value)
}

// One corrupt party of three fails to prime a check in 1 of 16, so silence alone
// proves nothing. Knowing when it has primed them all, it is never wrong.
func TestInformedProbeIsNeverWrong(t *testing.T) {
	statistical(t)
	const hops, honest, slots, kappa = 2, 2, 4, 1.0 / 3
	p := active.Params{Hops: hops, Checkpoints: 6, Threshold: 1}
	got := must(newLab(3, 250, p, 0).Probe(t.Context()))
	assert.Positive(t, got.Without.Value)
	assert.Zero(t, got.InformedWithout.Value)

	// With no peeling ahead it would win (1 − q)^(h·L)·E[1/(X + 1)] of sessions. A
	// message whose hops are all corrupt adds to that.
	plain := math.Pow(1-math.Pow(0.5, slots), honest*hops) / ((hops*3*slots + 1) * 0.5)
	assert.Greater(t, got.InformedWith.Low(), plain)
	assert.Greater(t, got.InformedWith.Value, math.Pow(kappa, hops))
	report := must(plan.Evaluate(plan.Target{Parties: 3, Corrupt: 0.34, Epsilon: 10}, p))
	assert.Less(t, got.InformedWith.Low(), report.Terms.Probe)
}

func TestAbortsFollowThePlanner(t *testing.T) {
	statistical(t)
	l := newLab(4, 60, piA(2, 4, 1))
	rates := l.rates()
	losses := must(l.abortsAt(t.Context(), []float64{rates[0], rates[3], rates[10]})).Rates
	for _, loss := range losses {
		assertInside(t, loss.Aborted)
		assert.LessOrEqual(t, loss.Delivered.Low(), loss.Delivered.Predicted)
	}
	assert.Equal(t, []float64{0, 1}, []float64{losses[0].Aborted.Value, losses[0].Delivered.Value})
	assert.InDelta(t, 0.5, losses[1].Aborted.Value, 0.35)
	assert.GreaterOrEqual(t, losses[2].Aborted.Predicted, 0.99)

	l.Protocol = piA(2, 4, 1000)
	assert.Equal(t, 1.0, l.rates()[10])
	assertInside(t, must(l.abortsAt(t.Context(), []float64{0.2})).Rates[0].Delivered)
}

func TestResultsRepeatFromTheSeed(t *testing.T) {
	l := newLab(8, 6, piP(2, 3), 0)
	var progress []int
	l.Progress = func(done, sessions int) { progress = append(progress, sessions-done) }
	want := must(l.Trace(t.Context()))
	assert.Equal(t, []int{5, 4, 3, 2, 1, 0}, progress)
	l.Serial = true
	assert.Equal(t, want, must(l.Trace(t.Context())))
	l.Seed++
	assert.NotEqual(t, want, must(l.Trace(t.Context())))
	assert.NotEqual(t, l.newTrial(0).session, l.newTrial(1).session)
}

func TestIntervals(t *testing.T) {
	for want, got := range map[Estimate]Estimate{
		estimate(0.5, 0.4038, 0.5962): share(slices.Repeat([]float64{0, 1}, 50)),
		estimate(0, 0, 0.2775):        share(make([]float64, 10)),
		estimate(1, 0.7225, 1):        share(slices.Repeat([]float64{1}, 10)),
		estimate(0.5, 0.304, 0.696):   mean([]float64{0.4, 0.6}),
		estimate(0.3, 0, 1):           mean([]float64{0.3}),
	} {
		assert.InDeltaSlice(t, []float64{want.Value, want.Low(), want.High()},
			[]float64{got.Value, got.Low(), got.High()}, 1e-4)
	}
	assert.Equal(t, estimate(0, 0, 1), share(nil))
}

func TestACancelledLabStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := newLab(2, 1, piP(1, 1)).Drop(ctx)
	require.ErrorIs(t, err, context.Canceled)
}
