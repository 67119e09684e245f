package plan_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// An absence is a number of sessions that some of the first parties miss.
type absence struct{ parties, relays, absent, sessions, messagesEach int }

// simulate returns the mean share of messages that arrives, and its standard error.
func (a absence) simulate(t *testing.T, protocol sim.Protocol) (mean, standardError float64) {
	network, err := sim.NewNetwork(a.parties, onion.X25519AES128GCM, 1)
	require.NoError(t, err)
	random, n, squares := rand.New(rand.NewPCG(10, 10)), float64(a.sessions), 0.0
	for number := range uint64(a.sessions) {
		away := random.Perm(a.relays)[:a.absent]
		isAway := func(id onion.PartyID) bool { return slices.Contains(away, int(id)) }
		s := sim.Session{Protocol: protocol, Number: number, Input: make([][]mix.Message, a.parties)}
		present := slices.DeleteFunc(mixtest.IDs(a.parties), isAway)
		for i, from := range present {
			message := mix.Message{To: present[(i+1)%len(present)], Body: []byte("here")}
			s.Input[from] = slices.Repeat([]mix.Message{message}, a.messagesEach)
		}
		s.Adversary.Tamper = func(_ int, links []sim.Transmission) []sim.Transmission {
			return slices.DeleteFunc(links, func(l sim.Transmission) bool { return isAway(l.From) || isAway(l.To) })
		}
		r, err := network.Run(t.Context(), s)
		require.NoError(t, err)
		share := float64(r.Delivered) / float64(r.Sent)
		mean += share / n
		squares += share * share / n
	}
	return mean, math.Sqrt(max(0, squares-mean*mean) / (n - 1))
}

// checkAbsence allows three standard errors, and a model its own error besides.
func checkAbsence[P runnable](t *testing.T, a absence, p P, modelError float64) {
	t.Helper()
	calculated, err := plan.DeliveredShare(a.parties, p, a.absent)
	require.NoError(t, err)
	measured, standardError := a.simulate(t, sim.Of(p))
	t.Logf("%T%+v, %+v: calculated %.3f, measured %.3f ± %.3f", p, p, a, calculated, measured, standardError)
	assert.Less(t, standardError, 0.03, "too few sessions to show anything")
	assert.InDelta(t, measured, calculated, 3*standardError+modelError+1e-6)
}

func TestDeliveredShareAgainstRuns(t *testing.T) {
	t.Parallel()
	checkAbsence(t, absence{8, 8, 3, 2, 2}, direct.Params{Messages: 2}, 0)
	checkAbsence(t, absence{8, 8, 1, 10, 20}, noisy.Params{Hops: 4, Noise: 1, Messages: 20}, 0)
	checkAbsence(t, absence{100, 5, 1, 10, 1}, passive.Params{Hops: 3, Servers: mixtest.IDs(5)}, 0)
	servers := padded.Params{Topology: butterfly(t, 2, 3), Servers: mixtest.IDs(4), PacketSize: 1}
	checkAbsence(t, absence{60, 4, 2, 15, 1}, servers, 0)

	// Nobody aborts, some do, and nearly all do. In between, the model is too low by about 0.06.
	checkAbsence(t, absence{30, 30, 2, 10, 3}, params(3, 2, 50), 0)
	checkAbsence(t, absence{30, 30, 2, 25, 1}, params(3, 3, 1), 0.06)
	checkAbsence(t, absence{30, 30, 2, 10, 1}, params(3, 5, 0), 0)
}

// The paths are those that the topology draws, from every outcome of its randomness.
func TestDeliveredShareAgainstEveryPaddedPath(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {1, 4}, {5, 2}, {2, 4}, {3, 3}} {
		top := butterfly(t, shape[0], shape[1])
		servers := top.Servers()
		arrived, all := make([]float64, servers+1), make([]float64, servers+1)
		for away := range 1 << servers {
			for outcome := range servers * servers {
				path := top.Path(func(n int) int {
					defer func() { outcome /= n }()
					return outcome % n
				})
				absent := bits.OnesCount(uint(away))
				all[absent]++
				if !slices.ContainsFunc(path, func(server int) bool { return away>>server&1 == 1 }) {
					arrived[absent]++
				}
			}
		}
		p := padded.Params{Topology: top, Servers: mixtest.IDs(servers), PacketSize: 1}
		for absent := range all {
			share, err := plan.DeliveredShare(20, p, absent)
			require.NoError(t, err)
			assert.InDelta(t, arrived[absent]/all[absent], share, 1e-12, "%v, %d absent", shape, absent)
		}
	}
}

func checkAbsentLimits[P plan.Params](t *testing.T, p P, relays int, withNone float64) {
	for absent, want := range map[int]float64{0: 1, relays: withNone} {
		share, err := plan.DeliveredShare(10, p, absent)
		require.NoError(t, err)
		assert.InDelta(t, want, share, 1e-12, "%T", p)
	}
	assert.ErrorContains(t, errorOf(plan.DeliveredShare(10, p, -1)), "absent is -1")
	assert.ErrorContains(t, errorOf(plan.DeliveredShare(10, p, relays+1)), "absent is")
	assert.ErrorContains(t, errorOf(plan.DeliveredShare(0, p, 0)), "parties is 0")
}

func TestDeliveredShareAtItsLimits(t *testing.T) {
	checkAbsentLimits(t, direct.Params{}, 10, 1)
	checkAbsentLimits(t, noisy.Params{Hops: 3, Noise: 1}, 10, 0)
	checkAbsentLimits(t, params(3, 3, 0), 10, 0)
	checkAbsentLimits(t, passive.Params{Hops: 3, Servers: mixtest.IDs(4)}, 4, 0)
	p := padded.Params{Topology: butterfly(t, 4, 2), Servers: mixtest.IDs(4), PacketSize: 1}
	checkAbsentLimits(t, p, 4, 0)

	p.Topology = wrapped{p.Topology}
	assert.ErrorContains(t, errorOf(plan.DeliveredShare(10, p, 1)), "not a butterfly")
	assert.ErrorContains(t, errorOf(plan.DeliveredShare(10, noisy.Params{}, 1)), "Hops is 0")
}
