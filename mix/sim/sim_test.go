package sim_test

import (
	"context"
	"runtime"
	"slices"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

const aes = onion.X25519AES128GCM

var (
	smallActive  = sim.Active(active.Params{Hops: 3, Checkpoints: 8})
	smallPassive = sim.Passive(passive.Params{Hops: 3, Servers: mixtest.IDs(2)})
	smallPadded  = sim.Padded(padded.Params{Topology: must(padded.Complete(2)), Servers: mixtest.IDs(2), PacketSize: 4})
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// run runs a session among four parties.
func run(t *testing.T, seed uint64, s sim.Session) *sim.Report {
	report, err := must(sim.NewNetwork(4, aes, seed)).Run(t.Context(), s)
	require.NoError(t, err)
	return report
}

func TestARunRepeatsFromItsSeedOnAnyNumberOfCores(t *testing.T) {
	for _, p := range []sim.Protocol{smallActive, smallPassive, smallPadded} {
		traffic := func(seed, number uint64, workers int) (seen [][2]onion.PartyID) {
			run(t, seed, sim.Session{Protocol: p, Number: number, Workers: workers, Input: mixtest.Ring(4, 1), Adversary: sim.Adversary{
				Watch: func(_ int, links []sim.Transmission) {
					for _, l := range links {
						seen = append(seen, [2]onion.PartyID{l.From, l.To})
					}
				},
			}})
			return seen
		}
		assert.Equal(t, traffic(1, 1, 1), traffic(1, 1, 4))
		assert.NotEqual(t, traffic(1, 1, 1), traffic(2, 1, 1))
		assert.NotEqual(t, traffic(1, 1, 1), traffic(1, 2, 1))
	}
}

func TestMeasuresAgreeWithWhatIsOnTheLinks(t *testing.T) {
	var onions, beforeLast, peak int
	var progress []int
	report := run(t, 1, sim.Session{
		Protocol: smallActive, Input: mixtest.Ring(4, 1)[:3], MessageSize: 50,
		Progress: func(round, rounds int) { progress = append(progress, round, rounds) },
		Adversary: sim.Adversary{Watch: func(round int, links []sim.Transmission) {
			onions += len(links)
			load := make([]int, 4)
			for _, l := range links {
				require.Len(t, l.Onion, 4*70+50)
				load[l.To]++
			}
			if round < 4 {
				beforeLast, peak = beforeLast+len(links), max(peak, slices.Max(load))
			}
		}},
	})
	assert.Equal(t, []int{0, 4, 1, 4, 2, 4, 3, 4, 4, 4}, progress)
	assert.Equal(t, []int{3, 3, 4, 330, peak}, []int{report.Sent, report.Delivered, report.Rounds, report.OnionSize, report.PeakLoad})
	assert.EqualValues(t, onions, report.Onions)
	assert.Equal(t, float64(onions)/3, report.BlowUp)
	assert.Equal(t, float64(beforeLast)/12, report.ServerLoad)
	assert.Zero(t, run(t, 1, sim.Session{Protocol: smallActive}).BlowUp)
}

func TestAnInputThatIsNoPermutationIsReported(t *testing.T) {
	toSilent, swap := [][]mix.Message{{{To: 1}}}, mixtest.Ring(2, 1)
	for _, p := range []sim.Protocol{smallPassive, smallPadded} {
		report := run(t, 1, sim.Session{Protocol: p, Input: toSilent})
		assert.True(t, report.NotPermutation)
		assert.Equal(t, 1, report.Delivered)
		assert.False(t, run(t, 1, sim.Session{Protocol: p, Input: swap}).NotPermutation)
	}
	assert.False(t, run(t, 1, sim.Session{Protocol: smallActive, Input: toSilent}).NotPermutation)
}

func TestLossesAndAbortsAreResults(t *testing.T) {
	dropAll := sim.Adversary{Tamper: func(round int, links []sim.Transmission) []sim.Transmission {
		if round == 2 {
			return nil
		}
		return links
	}}
	report := run(t, 1, sim.Session{Protocol: smallActive, Input: mixtest.Ring(4, 1), Adversary: dropAll})
	assert.Equal(t, []int{4, 0, 2, 4}, []int{report.Sent, report.Delivered, report.Rounds, len(report.Aborts)})
	assert.Equal(t, 2, report.Aborts[3].Round)

	report = run(t, 1, sim.Session{Protocol: smallPassive, Input: mixtest.Ring(4, 1), Adversary: dropAll})
	assert.Equal(t, []int{0, 4, 0}, []int{report.Delivered, report.Rounds, len(report.Aborts)})
}

// A session number that is used again lets old onions in.
func TestMessagesThatNobodySentAreCounted(t *testing.T) {
	var old []sim.Transmission
	s := sim.Session{Protocol: smallPassive, Input: mixtest.Ring(4, 1)}
	s.Adversary.Tamper = func(round int, links []sim.Transmission) []sim.Transmission {
		if round == 4 {
			old = append(old, links...)
			return old
		}
		return links
	}
	run(t, 1, s)
	report := run(t, 1, s)
	assert.Equal(t, []int{4, 4}, []int{report.Delivered, report.Unexpected})
}

func TestOnlyOnionsInFlightAreHeld(t *testing.T) {
	var earlier []weak.Pointer[byte]
	run(t, 1, sim.Session{Protocol: smallActive, Adversary: sim.Adversary{Watch: func(round int, links []sim.Transmission) {
		runtime.GC()
		assert.False(t, slices.ContainsFunc(earlier, func(p weak.Pointer[byte]) bool { return p.Value() != nil }), "round %d", round)
		for _, l := range links {
			earlier = append(earlier, weak.Make(&l.Onion[0]))
		}
	}}})
	assert.NotEmpty(t, earlier)
}

func TestMemoryCoversTheOnionsInFlight(t *testing.T) {
	for want, s := range map[float64]sim.Session{
		1000 * 20 * 36 * (37*70 + 256):     {Protocol: sim.Active(active.Params{Hops: 36, Checkpoints: 20}), MessageSize: 256},
		1000 * (9 + 21*17) * (21*54 + 256): {Protocol: sim.Noisy(noisy.Params{Hops: 20, Noise: 17, Messages: 9}), MessageSize: 256},
		1000 * 1000 * 2 * (54 + 5000):      {Protocol: sim.Of(direct.Params{Messages: 2}), MessageSize: 5000},
		1000 * (4*54 + 1<<20):              {Protocol: sim.Passive(passive.Params{Hops: 3, Servers: mixtest.IDs(30)}), MessageSize: 1 << 20},
		30 * 30 * 5000 * (3*54 + 1000):     {Protocol: sim.Padded(padded.Params{Topology: must(padded.Complete(30)), Servers: mixtest.IDs(30), PacketSize: 5000}), MessageSize: 1000},
	} {
		s.Workers = 1
		ratio := must(s.Memory(1000, aes)) / want
		assert.True(t, ratio > 2.25 && ratio < 1.5*2.25, "%v", ratio) // 2.25 is the room for garbage
		assert.Greater(t, must(s.Memory(1000, onion.XWingAES256GCM)), ratio*want)
	}
}

func TestBadSessions(t *testing.T) {
	network := must(sim.NewNetwork(4, aes, 1))
	astray := sim.Adversary{Tamper: func(int, []sim.Transmission) []sim.Transmission { return []sim.Transmission{{To: 4}} }}
	for cause, s := range map[string]sim.Session{
		"no Protocol":          {},
		"Hops is 0":            {Protocol: sim.Passive(passive.Params{})},
		"no Topology":          {Protocol: sim.Padded(padded.Params{})},
		"Workers is -1":        {Protocol: smallActive, Workers: -1},
		"MessageSize is -1":    {Protocol: smallActive, MessageSize: -1},
		"MessageSize is 2":     {Protocol: smallActive, MessageSize: 2 << 20},
		"input for 5":          {Protocol: smallActive, Input: mixtest.Ring(5, 1)},
		"party 1: mix: 2 mess": {Protocol: smallPassive, Input: [][]mix.Message{1: {{}, {}}}},
		"sent to party 4":      {Protocol: smallPassive, Adversary: astray},
	} {
		_, err := network.Run(t.Context(), s)
		assert.ErrorContains(t, err, cause)
	}
	for _, missing := range []*sim.Network{nil, {}} {
		_, err := missing.Run(t.Context(), sim.Session{Protocol: smallActive})
		assert.ErrorContains(t, err, "0 parties")
	}
	_, err := sim.NewNetwork(0, aes, 1)
	assert.ErrorContains(t, err, "0 parties")
	_, err = sim.NewNetwork(1, 0, 1)
	assert.ErrorContains(t, err, "unknown Suite")
	_, err = sim.Session{}.Memory(1, aes)
	assert.ErrorContains(t, err, "no Protocol")
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := must(sim.NewNetwork(4, aes, 1)).Run(ctx, sim.Session{Protocol: smallActive, Progress: func(int, int) { cancel() }})
	assert.ErrorIs(t, err, context.Canceled)
}
