package session

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/passive"
)

func (n *network) log() *strings.Builder {
	said := new(strings.Builder)
	n.nodes[0].Logf = func(format string, args ...any) { fmt.Fprintf(said, format+"\n", args...) }
	return said
}

func TestAPartyKnowsWhatItIsOwed(t *testing.T) {
	for want, protocol := range map[string]mix.Protocol{
		"the last onion, which every party is owed, did not come": smallPassive,
		"or the recipients are not a permutation":                 smallPadded,
		"where the cover traffic alone makes at least 111":        noisy.Params{Hops: 1, Noise: 117},
	} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, protocol)
			_, err := n.nodes[0].Run(t.Context(), n.spec, must(greeting(0)(n.spec))) // alone
			assert.ErrorIs(t, err, ErrLoss)
			assert.ErrorContains(t, err, want)
			assert.NotErrorIs(t, err, ErrMismatch)
		})
	}
}

func TestALostLastRoundIsNoticedWithoutCheckpoints(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, active.Params{Hops: 1, Checkpoints: 200})
		memory := n.nodes[0].Transport
		for id := range n.nodes {
			n.nodes[id].Transport = &tap{Transport: memory, maxBundle: BundleLimit, send: func(_ context.Context, round int, b []Bundle) ([]Bundle, error) {
				if round == 2 {
					b = nil
				}
				return b, nil
			}}
		}
		result, err := n.run(t)
		assert.Zero(t, result.Stats.CheckpointsMissing)
		assert.ErrorIs(t, err, ErrLoss)
		assert.ErrorContains(t, err, "round 2: only 0 onions came, where the cover traffic alone makes at least 40")
	})
}

func TestCheckpointsMissingUnderTheThresholdAreToldOf(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, active.Params{Hops: 1, Checkpoints: 96, Threshold: 1000})
		said := n.log()
		result, err := n.nodes[0].Run(t.Context(), n.spec, nil) // alone
		require.NoError(t, err)
		assert.Contains(t, said.String(), fmt.Sprintf("round 1: %d of %d checkpoints did not come", result.Stats.CheckpointsMissing, result.Stats.CheckpointsExpected))
	})
}

func TestASecondLastOnionIsToldOf(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallPassive)
		said, others := n.log(), n.others(t, 1)
		result, err := n.nodes[0].Run(t.Context(), n.spec, nil) // so its ⊥ comes back
		require.NoError(t, err)
		assert.Equal(t, greeted(0, 7), result.Delivered)
		assert.Contains(t, said.String(), "round 3: 2 last onions came")
		assert.ErrorIs(t, others()[1][0], ErrLoss)
	})
}

func TestDisagreementIsNamed(t *testing.T) {
	oneServer := passive.Params{Hops: 2, Servers: mixtest.IDs(1)}
	for _, c := range []struct {
		theirs, ours mix.Protocol
		size         int
		also         error
	}{
		{noisy.Params{Hops: 1, Noise: 80}, noisy.Params{Hops: 1, Noise: 1}, 32, ErrLoss},
		{noisy.Params{Hops: 1, Noise: 80}, noisy.Params{Hops: 1, Noise: 80}, 33, ErrLoss},
		{active.Params{Hops: 1, Checkpoints: 96, Threshold: 1}, active.Params{Hops: 1, Checkpoints: 96}, 32, mix.ErrAborted},
		{oneServer, smallPassive, 32, ErrLoss},
	} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, c.theirs)
			n.others(t, 1)
			n.spec.Protocol, n.spec.MessageSize = c.ours, c.size
			_, err := n.nodes[0].Run(t.Context(), n.spec, must(greeting(0)(n.spec)))
			assert.ErrorIs(t, err, ErrMismatch, "%+v", c)
			assert.ErrorIs(t, err, c.also)
			assert.ErrorContains(t, err, "most onions were invalid, so the parties probably disagree on the Spec")
		})
	}
}

func TestAWrongClockIsNamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, noisy.Params{Hops: 2, Noise: 60})
		n.others(t, 1)
		n.spec.Start = n.spec.Start.Add(-3 * time.Second)
		_, err := n.nodes[0].Run(t.Context(), n.spec, nil)
		assert.ErrorIs(t, err, ErrLoss)
		assert.ErrorContains(t, err, "most onions came outside their round")
	})
}

// The first party is absent, or has a slow clock.
func TestOneFaultyPartyInFortyIsNoticed(t *testing.T) {
	if testing.Short() {
		t.Skip("forms 200,000 layers")
	}
	for _, absent := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetworkOf(t, 40, noisy.Params{Hops: 13, Noise: 27})
			var alarms, blamed atomic.Int32
			var group sync.WaitGroup
			for _, node := range n.nodes[1:] {
				group.Go(func() {
					_, err := node.Run(t.Context(), n.spec, nil)
					if errors.Is(err, ErrLoss) {
						alarms.Add(1)
					}
					if strings.Contains(fmt.Sprint(err), "this node's clock") {
						blamed.Add(1)
					}
				})
			}
			if !absent {
				_, err := n.withSlowClock(t, n.spec.Round*6/10)
				assert.ErrorIs(t, err, ErrLoss)
				assert.ErrorContains(t, err, "this node's clock is probably slow")
			}
			group.Wait()
			assert.Greater(t, alarms.Load(), int32(25))
			assert.Zero(t, blamed.Load())
		})
	}
}

// withSlowClock runs party 0. To start late by the shared clock is the same to all.
func (n *network) withSlowClock(t *testing.T, by time.Duration) (Result, error) {
	spec := n.spec
	spec.Start = spec.Start.Add(by)
	return n.nodes[0].Run(t.Context(), spec, must(greeting(0)(spec)))
}

func TestASlowClockIsNamedEvenIfAllCame(t *testing.T) {
	for by, want := range map[time.Duration]string{900 * ms: "", 1200 * ms: "a quarter of a round", 2400 * ms: "half a round"} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, direct.Params{})
			said := n.log()
			n.others(t, 1)
			result, err := n.withSlowClock(t, by)
			assert.Equal(t, greeted(0, 7), result.Delivered)
			assert.Equal(t, by > 2*time.Second, errors.Is(err, ErrLoss), "%v", err)
			assert.Equal(t, want != "", strings.Contains(said.String(), "clock is probably slow"))
			assert.Contains(t, said.String(), want)
		})
	}
}

func TestDirectSaysHowManyOnionsDidNotCome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, direct.Params{Messages: 3})
		for _, errs := range n.others(t, 1)()[1:] {
			assert.EqualError(t, errs[0], "session 7: messages may have been lost; round 1: 3 of 12 onions did not come")
		}
	})
}

func TestOnlyTheCollectorIsOwedOnions(t *testing.T) {
	for _, present := range []int{parties, parties - 1} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallCollection)
			var group sync.WaitGroup
			for id, node := range n.nodes[1:present] {
				group.Go(func() {
					_, err := node.Run(t.Context(), n.spec, make([]mix.Message, min(id, 1)))
					assert.NoError(t, err)
				})
			}
			result, err := n.nodes[0].Run(t.Context(), n.spec, nil)
			group.Wait()
			assert.Len(t, result.Delivered, present-2)
			if present == parties {
				assert.NoError(t, err)
			} else {
				assert.ErrorContains(t, err, "1 of 4 onions did not come")
			}
		})
	}
}

func TestJunkIsNoFaultWhereAllIsAccountedFor(t *testing.T) {
	for name, protocol := range protocols {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, protocol)
			said := n.log()
			n.tap().open = func(_ context.Context, s Spec, deliver func([]byte)) error {
				for _, b := range [][]byte{nil, append(junk(s, 1, 500), 0), junk(s, 0, 1), junk(s, 3, 1), junk(s, 1, 1)} {
					deliver(b)
				}
				return nil
			}
			result, err := n.run(t)
			assert.Equal(t, name == "noisy", errors.Is(err, ErrMismatch), "%s: %v", name, err)
			assert.Equal(t, name == "noisy", err != nil, "%s: %v", name, err)
			assert.Equal(t, greeted(0, 7), result.Delivered)
			assert.Equal(t, 1, result.Stats.Invalid)
			assert.Contains(t, said.String(), "session 7: round 1: ignored bundles: 2 malformed, 1 late, 1 too early\n")
			assert.Contains(t, said.String(), ErrMismatch.Error())
		})
	}
}

func TestAFloodIsCappedRoundByRound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		n.tap().open = func(_ context.Context, s Spec, deliver func([]byte)) error {
			deliver(junk(s, 1, 1000))
			deliver(junk(s, 2, 1000))
			return nil
		}
		n.nodes[0].Transport.(*tap).send = func(context.Context, int, []Bundle) ([]Bundle, error) { return nil, nil }
		result, err := n.nodes[0].Run(t.Context(), n.spec, nil)
		assert.ErrorContains(t, err, fmt.Sprintf("round 1: overrun: dropped %d onions", 2000-n.spec.Cap(1)-n.spec.Cap(2)))
		assert.Equal(t, n.spec.Cap(1)+n.spec.Cap(2), result.Stats.Received)
	})
}

func TestAnErrorIsShortAndMatchesEveryCause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, lost := newNetwork(t, noisy.Params{Hops: 5, Noise: 1}), errors.New("connection lost")
		tap := n.tap()
		tap.send = func(context.Context, int, []Bundle) ([]Bundle, error) { return nil, errors.New("no") }
		tap.close = func() error { return lost }
		_, err := n.nodes[0].Run(t.Context(), n.spec, nil)
		assert.ErrorIs(t, err, lost)
		assert.EqualError(t, err, "session 7: messages may have been lost; round 1: cannot send: no; round 2: cannot send: no; round 3: cannot send: no; and 5 more")
	})
}
