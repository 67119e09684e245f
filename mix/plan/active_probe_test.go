package plan

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan/internal/stats"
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
				got := bestDrop(w, q, math.Expm1(epsilon/2))
				assert.InDelta(t, want, got, 1e-9*want+tiny, "ε %v, w %v, q %v", epsilon, w, q)
				assert.LessOrEqual(t, got, last)
				last = got
			}
		}
	}
}

// attack is the δ that the best informed probe achieves at every ε. In each
// session it looks for an onion with r corrupt hops first, and drops it if it can
// prime every check after them. It shares no code with the planner's term.
func attack(t Target, p active.Params) float64 {
	n, corrupt := float64(t.Parties), float64(t.Corrupted())
	slots := math.Ceil(2 * float64(p.Checkpoints) / n)
	used := float64(p.Checkpoints) / (n * slots)
	logPrimed := stats.Dist{N: corrupt * slots, P: used}.LogAbove(p.Threshold - 1)
	best := 0.0
	for r := range p.Hops {
		prefix, left := math.Pow(corrupt/n, float64(r)), float64(p.Hops-r)
		draws := left*n*slots + 1
		alone := -math.Expm1(draws*math.Log1p(-used*prefix)) / (draws * used) // κ^r·E[1/(X + 1)]
		best = max(best, math.Exp((n-corrupt)*left*logPrimed)*alone)
	}
	return -math.Expm1(t.sessions() * math.Log1p(-best))
}

func TestNoEvaluationIsUnderTheAttack(t *testing.T) {
	t.Parallel()
	r, strong := rand.New(rand.NewPCG(6, 6)), 0
	for i := range 3000 {
		goal := Target{
			Parties: int(math.Exp2(2 + 20*r.Float64()*r.Float64())), Corrupt: 0.6 * r.Float64(),
			Epsilon: math.Exp2(12*r.Float64() - 6), Sessions: int(math.Exp2(14 * r.Float64() * float64(r.IntN(2)))),
		}
		p := active.Params{Hops: 1 + r.IntN(200), Checkpoints: 1 + r.IntN(300)}
		p.Threshold = int(1.2 * r.Float64() * goal.Corrupt * float64(p.Checkpoints))
		want := attack(goal, p)
		got := goal.sessions() * newBound(goal, p).probe.delta(goal.Epsilon, 0)
		require.GreaterOrEqual(t, got*(1+1e-9), want, "%+v %+v", goal, p)
		if want > got/2 {
			strong++
		}
		if i%200 == 0 { // the whole evaluation is slow
			report, err := Evaluate(goal, p)
			require.NoError(t, err)
			require.GreaterOrEqual(t, min(report.Delta, report.Terms.Probe)*(1+1e-9), want, "%+v %+v", goal, p)
		}
	}
	assert.Greater(t, strong, 300, "the attack must come close often, or the test shows little")
}

func TestNoPlanIsUnderTheAttack(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(7, 7))
	for range 3 {
		goal := Target{
			Parties: 5 + r.IntN(60), Corrupt: 0.25 + 0.15*r.Float64(), Epsilon: 1 + r.Float64(),
			Delta: math.Exp2(-10 - 30*r.Float64()), Loss: 0.001 * float64(r.IntN(2)), Sessions: 1 + r.IntN(4),
		}
		p, report, err := Plan(goal, active.Params{})
		require.NoError(t, err)
		assert.GreaterOrEqual(t, report.Delta, attack(goal, p), "%+v %+v", goal, p)
	}
}

// Each of these passes the target if the probe is taken to be blind to which
// checks it can prime.
func TestParametersThatTheInformedProbeBeats(t *testing.T) {
	t.Parallel()
	with := func(hops, checkpoints, threshold int) active.Params {
		return active.Params{Hops: hops, Checkpoints: checkpoints, Threshold: threshold}
	}
	for _, c := range []struct {
		target          Target
		beaten, planned active.Params
		attack          float64 // with no peeling ahead
	}{
		{Target{Parties: 8, Corrupt: 0.4, Delta: 1e-4}, with(52, 44, 9), with(54, 56, 15), 2.4e-4},
		{Target{Parties: 32, Corrupt: 0.2, Delta: 1e-6, Sessions: 100}, with(68, 8421, 1490), with(68, 8443, 1517),
			4.8e-5},
		{Target{Parties: 32, Corrupt: 0.4, Delta: 0x1p-40}, with(134, 144, 38), with(136, 176, 53), 8.1e-6},
		{Target{Parties: 1000, Corrupt: 0.45, Delta: 0x1p-40}, with(172, 726, 273), with(172, 797, 309), 9.8e-9},
	} {
		c.target.Epsilon, c.target.Loss = math.Ln2, 0.001
		assert.Greater(t, attack(c.target, c.beaten), 0.98*c.attack)
		report, err := Evaluate(c.target, c.beaten)
		require.NoError(t, err)
		assert.Greater(t, report.Delta, attack(c.target, c.beaten))

		p, report, err := Plan(c.target, active.Params{})
		require.NoError(t, err)
		assert.Equal(t, c.planned, p)
		assert.Greater(t, report.Delta, attack(c.target, p))
	}
}

// The term takes r and u in ranges. It must not be under the sum that
// docs/parameters.md states, nor far over it.
func TestProbeAgainstTheFullSum(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	for range 100 {
		goal := Target{Parties: 4 + r.IntN(30), Corrupt: 0.25 + 0.25*r.Float64()}
		p := active.Params{Hops: 2 + r.IntN(40), Checkpoints: 5 + r.IntN(40), Threshold: r.IntN(8)}
		b, epsilon := newBound(goal, p), 0.1+r.Float64()
		reach := func(r int) float64 { return min(1, b.probe.onions*math.Pow(b.kappa, float64(r))) }
		want := reach(p.Hops)
		for r := range p.Hops {
			draws, checks := float64(p.Hops-r)*b.honest*b.slots+1, b.honest*float64(p.Hops-r-1)
			w := (1 - math.Pow(1-b.p, draws)) / (draws * b.p)
			for u := 0.0; u <= checks; u++ {
				mass := 1.0
				if checks > 0 {
					mass = math.Exp(stats.Dist{N: checks, P: b.probe.spare}.LogMass(u))
				}
				want += (reach(r) - reach(r+1)) * mass * bestDrop(w, u/max(1, checks), math.Expm1(epsilon/2))
			}
		}
		got := b.probe.delta(epsilon, 0)
		require.GreaterOrEqual(t, got*(1+1e-9), want, "%+v %+v", goal, p)
		if want > 1e-9 {
			require.Less(t, got, 20*want, "%+v %+v", goal, p)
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
