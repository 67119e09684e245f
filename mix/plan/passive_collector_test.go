package plan

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
)

func TestAPlanKeepsAndWatchesTheCollector(t *testing.T) {
	for collector, servers := range map[onion.PartyID][]onion.PartyID{0: {1, 2, 3}, 2: {0, 1, 3}, 8: {0, 1, 2}} {
		for _, meeting := range []bool{false, true} {
			goal := Target{Parties: 9, Corrupt: 0.25, Delta: 1e-6, Meeting: meeting}
			p, r, err := Plan(goal, passive.Params{Collector: &collector})
			require.NoError(t, err)
			assert.Equal(t, passive.Params{Hops: p.Hops, Servers: servers, Collector: &collector}, p)
			assert.NotSame(t, &collector, p.Collector)
			assert.Equal(t, Terms{Tracing: 1, Meeting: 1, Permutations: r.Delta}, r.Terms)
			assert.Equal(t, [2]int{3, 1}, [2]int{r.CorruptParties, r.CorruptServers})
			assert.Equal(t, collectorClaim, r.Claim)

			p.Hops--
			r, err = Evaluate(goal, p)
			require.NoError(t, err)
			assert.Greater(t, r.Delta, goal.Delta)
		}
	}
}

func TestCollectionsOutOfReach(t *testing.T) {
	given := passive.Params{Collector: new(onion.PartyID(0))}
	for cause, goal := range map[string]Target{
		"1 of 2 are honest":       {Parties: 2},
		"1 of 3 are honest":       {Parties: 3, Corrupt: 0.01},
		"lower the corrupt share": {Parties: 10_000, Corrupt: 0.7, Permutations: true},
	} {
		goal.Delta = 0x1p-40
		_, _, err := Plan(goal, given)
		assert.ErrorIs(t, err, ErrUnreachable)
		assert.ErrorContains(t, err, cause)
		assert.NotErrorIs(t, err, ErrOnlyTracing)
	}
	given.Servers = mixtest.IDs(2)
	_, _, err := Plan(Target{Parties: 9, Delta: 0.1}, given)
	assert.ErrorContains(t, err, "Collector is 0")
}

// A collection is a session as the protocol runs it, with none of the proof's
// reductions. The unwatched users come first, and so do the watched servers.
type collection struct{ users, unwatchedUsers, servers, watchedServers int }

// views calls add for every outcome of the hops and shuffles that are left. senders
// has the onions in the order in which they are sent.
func (c collection) views(hops int, senders []int, view string, chance float64, add func(string, []int, float64)) {
	if hops == 0 {
		add(view, senders, chance)
		return
	}
	ways := int(math.Pow(float64(c.servers), float64(c.users)))
	for way := range ways {
		at := make([]int, c.users)
		for i, rest := 0, way; i < c.users; i, rest = i+1, rest/c.servers {
			at[i] = rest % c.servers
		}
		// Each server sends what it got, in any order.
		shuffles := slices.DeleteFunc(orders(c.users), func(order []int) bool {
			return !slices.IsSortedFunc(order, func(a, b int) int { return at[a] - at[b] })
		})
		for _, order := range shuffles {
			next, seen := make([]int, c.users), fmt.Sprint(view, at)
			for out, in := range order {
				next[out] = senders[in]
				if at[in] < c.watchedServers || senders[in] >= c.unwatchedUsers {
					seen += fmt.Sprint(in, ">", out, " ")
				}
			}
			c.views(hops-1, next, seen, chance/float64(ways*len(shuffles)), add)
		}
	}
}

// distance returns the total variation between the views of two inputs, when the
// adversary also reads each message as the collector gets it. Messages are letters.
func (c collection) distance(hops int, input, other string) (distance float64) {
	difference := map[string]float64{}
	c.views(hops, []int{0, 1, 2, 3}[:c.users], "", 1, func(view string, senders []int, chance float64) {
		got, otherGot := view, view
		for _, sender := range senders {
			got, otherGot = got+input[sender:sender+1], otherGot+other[sender:sender+1]
		}
		difference[got] += chance
		difference[otherGot] -= chance
	})
	for _, d := range difference {
		distance += math.Abs(d) / 2
	}
	return distance
}

// Whole sessions can be enumerated for only two hops. That they agree with
// exactViews, which goes further, tests step 1 of the proof.
func TestCollectionsReduceToShuffles(t *testing.T) {
	t.Parallel()
	three, _ := exactViews(3, 2, 0, 2)
	open := collection{users: 4, unwatchedUsers: 3, servers: 2}
	assert.InDelta(t, three[1], max(open.distance(2, "abcz", "bcaz"), open.distance(2, "abcz", "bacz")), 1e-12)
	assert.LessOrEqual(t, open.distance(2, "a--z", "-a-z"), three[1], "two are silent")
	assert.InDelta(t, 1, open.distance(1, "ab-z", "a--z"), 1e-12, "the multiset shows")

	two, _ := exactViews(2, 2, 1, 2)
	watched := collection{users: 4, unwatchedUsers: 2, servers: 2, watchedServers: 1}
	assert.InDelta(t, two[1], watched.distance(2, "abyz", "bayz"), 1e-12)
}

func TestCollectorBoundAgainstExactViews(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ parties, servers, watched, hops int }{
		{3, 2, 0, 20}, {4, 3, 0, 9}, {4, 2, 0, 8}, {5, 2, 0, 5},
		{4, 2, 1, 20}, {4, 3, 1, 30}, {5, 2, 1, 12}, {6, 3, 1, 4},
	} {
		goal := Target{Parties: c.parties, Corrupt: 0.01 * float64(c.watched)}
		p := passive.Params{Servers: mixtest.IDs(c.servers), Collector: new(onion.PartyID(c.parties - 1))}
		// The collector is watched, and so is a watched server's own user.
		distances, _ := exactViews(c.parties-1-c.watched, c.servers, c.watched, c.hops)
		for i, exact := range distances {
			p.Hops = i + 1
			r, err := Evaluate(goal, p)
			require.NoError(t, err)
			require.LessOrEqual(t, exact, r.Delta, "%+v, %d hops", c, p.Hops)
			require.Greater(t, exact, r.Delta/20, "a weak adversary would show nothing: %+v, %d hops", c, p.Hops)
		}
	}
}
