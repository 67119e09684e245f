package attack

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/internal/testhook"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
)

func piNu(hops, noise int) mix.Profiler { return noisy.Params{Hops: hops, Noise: noise} }

// Each game is run twice on the same parameters, so that the flaw is what wins.
func TestNoisyResistsWhatBeatsItsControls(t *testing.T) {
	statistical(t)
	for name, c := range map[string]struct {
		game func(*Lab, context.Context) (Result, error)
		lab  *Lab
		flaw testhook.Flaws
	}{
		"drop":    {(*Lab).Drop, newLab(3, 40, piNu(6, 1), 0), testhook.Flaws{NoNoise: true}},
		"isolate": {(*Lab).Isolate, newLab(10, 30, piNu(4, 1), 0), testhook.Flaws{NoNoise: true}},
		"replay":  {(*Lab).Replay, newLab(10, 20, piNu(2, 1)), testhook.Flaws{NoReplayCheck: true}},
	} {
		whole := must(c.game(c.lab, t.Context())).success()
		flawed := must(c.game(c.lab, testhook.WithFlaws(t.Context(), c.flaw))).success()
		assert.Greater(t, flawed.Low(), 0.6, name)
		assert.Greater(t, flawed.Value, whole.High(), name)
	}
}

func TestVolumeWinsOnlyWithLittleNoise(t *testing.T) {
	statistical(t)
	thin := newLab(16, 60, piNu(1, 1), parties.First(8, nil)...)
	assert.Greater(t, must(thin.Volume(t.Context())).success().Low(), 0.65)
	assertBlind(t, must(newLab(4, 40, piNu(2, 16), 0).Volume(t.Context())))
}

func TestBeliefIsExactAndStaysUnderTheBound(t *testing.T) {
	statistical(t)
	for _, c := range []struct{ parties, corrupt, hops, noise int }{{8, 1, 1, 1}, {6, 2, 3, 2}} {
		p := noisy.Params{Hops: c.hops, Noise: c.noise}
		got := must(newLab(c.parties, 150, p, parties.First(c.corrupt, nil)...).Belief(t.Context()))
		assertInside(t, Comparison{got.success(), got.Predicted})

		target := plan.Target{Parties: c.parties, Corrupt: float64(c.corrupt) / float64(c.parties), Epsilon: math.Ln2}
		bound := must(plan.Evaluate(target, p)).Delta
		assert.True(t, 0 < got.Achieved.Low() && got.Achieved.High() < bound && bound < 1,
			"%+v, bound %v", got.Achieved, bound)
	}
}

func TestBeliefBeatsTooLittleNoise(t *testing.T) {
	statistical(t)
	const parties, trials = 6, 80
	target := plan.Target{Parties: parties, Corrupt: 0.2, Epsilon: math.Ln2, Delta: 0.15}
	p, _, err := plan.Plan(target, noisy.Params{})
	require.NoError(t, err)
	delta := func(noise int) Estimate {
		return *must(newLab(parties, trials, piNu(p.Hops, noise), 0).Belief(t.Context())).Achieved
	}
	assert.Less(t, delta(p.Noise).High(), target.Delta)
	assert.Greater(t, delta(1).Low(), target.Delta)
}

func TestBeliefGainsByItsDrops(t *testing.T) {
	statistical(t)
	l := newLab(20, 30, piNu(2, 1))
	assert.Greater(t, must(l.Belief(t.Context())).success().Value, must(l.Volume(t.Context())).success().High())
}
