package plan

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/noisy"
)

// A base is the members from whom each epoch's roster is drawn.
type base struct{ members, corrupt, quorum int }

// target is the one that docs/epochs.md prescribes for every roster.
func (b base) target() Target {
	scaled := (b.corrupt*b.members + b.quorum - 1) / b.quorum
	return Target{Parties: b.members, Corrupt: float64(scaled) / float64(b.members), Epsilon: math.Ln2, Delta: 1e-4}
}

// deltaAt judges a roster that has all the corrupt members as a network of its own.
func (b base) deltaAt(t *testing.T, size int, p noisy.Params) float64 {
	goal := Target{Parties: size, Corrupt: float64(b.corrupt) / float64(size), Epsilon: math.Ln2}
	r, err := Evaluate(goal, p)
	require.NoError(t, err)
	require.Equal(t, b.corrupt, r.CorruptParties)
	return r.Delta
}

func TestAPlanHoldsAtEveryRosterSize(t *testing.T) {
	t.Parallel()
	for _, b := range []base{{1000, 200, 900}, {128, 25, 100}, {40, 4, 30}, {20, 2, 10}, {64, 0, 16}} {
		p, planned, err := Plan(b.target(), noisy.Params{})
		require.NoError(t, err)
		for size := b.quorum; size <= b.members; size++ {
			require.LessOrEqual(t, b.deltaAt(t, size, p), planned.Delta, "%+v with %d", b, size)
		}
	}
}

func TestAPlanNeedsBothTheQuorumAndTheScaledShare(t *testing.T) {
	b := base{members: 128, corrupt: 25, quorum: 100}
	goal := b.target()
	p, _, err := Plan(goal, noisy.Params{})
	require.NoError(t, err)
	assert.Greater(t, b.deltaAt(t, 90, p), goal.Delta)

	goal.Corrupt = 25.0 / 128
	p, _, err = Plan(goal, noisy.Params{})
	require.NoError(t, err)
	assert.Greater(t, b.deltaAt(t, b.quorum, p), goal.Delta)
}

func TestSmallerRostersAgainstThePerfectAdversary(t *testing.T) {
	t.Parallel()
	for b, p := range map[base]noisy.Params{{3, 0, 2}: {Hops: 2, Noise: 1}, {4, 1, 3}: {Hops: 1, Noise: 4}} {
		planned, err := Evaluate(b.target(), p)
		require.NoError(t, err)
		require.Less(t, planned.Delta, 1.0)
		for size := b.quorum; size <= b.members; size++ {
			assert.LessOrEqual(t, exactDelta(size, b.corrupt, p, math.Ln2), planned.Delta, "%+v with %d", b, size)
		}
	}
}
