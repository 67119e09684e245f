package plan

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
)

// Small networks are the hard case: S steps up every few checkpoints.
func TestSearchAgainstEveryCheaperPoint(t *testing.T) {
	t.Parallel()
	for _, goal := range []Target{
		{Parties: 3, Epsilon: 1, Delta: 0.01, Loss: 0.004},
		{Parties: 7, Corrupt: 0.15, Epsilon: 0.4, Delta: 0.003, Loss: 0.001},
		{Parties: 20, Corrupt: 0.1, Epsilon: 2, Delta: 0.02, Loss: 0.01},
		{Parties: 500, Corrupt: 0.05, Epsilon: 1, Delta: 0.05, Sessions: 2},
		{Parties: 10, Corrupt: 0.2, Epsilon: 2, Delta: 0.002},
	} {
		got, _, err := Plan(goal, active.Params{})
		require.NoError(t, err)
		for hops := 1; hops <= 200; hops++ {
			p := active.Params{Hops: hops, Checkpoints: 1}
			for ; (box{lo: p}).work() < (box{lo: got}).work(); p.Checkpoints++ {
				for !goal.tolerates(p) {
					p.Threshold++
				}
				for raised := p; raised.Threshold <= max(p.Threshold, got.Threshold)+2; raised.Threshold++ {
					require.False(t, newBound(goal, raised).meetsAny(goal.goals()), "%+v beats %+v", raised, got)
				}
			}
		}
	}
}

func TestBestShareAgainstTheWholeGrid(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(2, 2))
	for range 6 {
		goal := Target{Parties: 4 + r.IntN(40), Corrupt: 0.2 * r.Float64()}
		b := newBound(goal, active.Params{Hops: 14 + r.IntN(20), Checkpoints: 10 + r.IntN(30), Threshold: r.IntN(4)})
		epsilon, want := 0.3+r.Float64(), math.Inf(1)
		fixed := b.escape + b.probe.delta(epsilon, 0)
		for i := range int(gridSteps*math.Log2(b.dummies/2)) + 1 {
			survivors := math.Exp2(1 + float64(i)/gridSteps)
			want = min(want, fixed+b.detect(survivors)+b.mix(survivors, survivors)+b.volume(survivors, epsilon, 1e-20))
		}
		require.InEpsilon(t, want, b.best(epsilon).sum(), margin)
	}
}

func TestFalseAbortAgainstTheFullSum(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		goal := Target{Parties: 3 + r.IntN(1000), Loss: math.Exp2(-12 * r.Float64())}
		p := active.Params{Hops: 1 + r.IntN(200), Checkpoints: 1 + r.IntN(100)}
		for ; !goal.tolerates(p); p.Threshold++ {
		}
		want := 0.0
		for round := 1; round <= p.Hops; round++ {
			want += abortIn(goal, p, round)
		}
		require.InDelta(t, want, falseAbort(goal, p), want*margin)
	}
}
