package attack

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

// newCollection has 8 parties, of which the collector and one of 3 servers are watched.
func newCollection(trials, hops int) (*Lab, passive.Params) {
	p := passive.Params{Hops: hops, Servers: parties.First(3, nil), Collector: new(onion.PartyID(7))}
	l := newLab(8, trials, p, 0, 7)
	l.Collector, l.Epsilon = p.Collector, 0
	return l, p
}

func TestTheCollectorIsBlindAtPlannedHops(t *testing.T) {
	statistical(t)
	l, p := newCollection(100, 0)
	p, report, err := plan.Plan(plan.Target{Parties: 8, Corrupt: 0.125, Delta: 0.05}, p)
	require.NoError(t, err)
	require.Equal(t, []int{2, 1}, []int{report.CorruptParties, report.CorruptServers})
	l.Protocol = p
	got := must(l.Collect(t.Context()))
	assertBlind(t, got)
	assert.Less(t, got.Predicted, (1+report.Delta)/2)
}

func TestTheCollectorWinsIfSilentUsersWriteToThemselves(t *testing.T) {
	l, p := newCollection(20, 16)
	p.Collector = nil
	l.Protocol = p
	assert.Equal(t, 1.0, must(l.Collect(t.Context())).success().Value)
}

func TestTheCollectorWinsByOneDrop(t *testing.T) {
	l, _ := newCollection(20, 16)
	assert.Equal(t, 1.0, must(l.Drop(t.Context())).success().Value)
}

// With one hop it is unsure only if both users pick the same unwatched server, and then half of its guesses are right.
func TestTheCollectorWinsWithOneHop(t *testing.T) {
	statistical(t)
	l, _ := newCollection(300, 1)
	got := must(l.Collect(t.Context()))
	assertInside(t, Comparison{got.success(), 1 - 2.0/9/2})
	assert.Greater(t, got.success().Low(), 0.8)
	for _, o := range got.outcomes {
		assert.True(t, o.lean == 0 || math.IsInf(o.lean, 0) && o.wasFirst == (o.lean > 0), "%+v", o)
	}
}

func TestTheCollectorsOddsAreExact(t *testing.T) {
	statistical(t)
	l, p := newCollection(400, 3)
	got := must(l.Collect(t.Context()))
	assertInside(t, Comparison{got.success(), got.Predicted})
	assert.Greater(t, got.success().Low(), 0.55)
	assert.Less(t, got.Achieved.High(), must(plan.Evaluate(plan.Target{Parties: 8, Corrupt: 0.125}, p)).Delta)
}
