package session

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/pki"
)

func TestEveryProtocolDeliversInASeries(t *testing.T) {
	for name, protocol := range protocols {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, protocol)
			n.tap().maxBundle = headerSize + 3*n.spec.shape().Size() - 1
			others := n.others(t, 2)
			results, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 2, greeting(0)))
			require.Equal(t, []error{nil, nil}, errs, name)
			for i, result := range results {
				assert.EqualValues(t, 7+i, result.Number, name)
				assert.Equal(t, greeted(0, result.Number), result.Delivered, name)
				assert.Positive(t, result.Stats.Received, name)
			}
			assert.Equal(t, make([]error, 6), slices.Concat(others()...), name)
			assert.NoError(t, n.nodes[0].Ledger.Check(nil, 9), "claimed beyond the series")
		})
	}
}

func TestMistakesDoNotUseUpTheNumber(t *testing.T) {
	refused := errors.New("no permission")
	for want, spoil := range map[string]func(*network, *tap){
		"no Transport":                  func(n *network, _ *tap) { n.nodes[0].Transport = nil },
		"identity is missing":           func(n *network, _ *tap) { n.nodes[0].Identity = nil },
		"no Ledger":                     func(n *network, _ *tap) { n.nodes[0].Ledger = nil },
		"not in the directory":          func(n *network, _ *tap) { n.nodes[0].Identity = mixtest.Configs(t, 1)[0].Identity },
		"Workers is -1":                 func(n *network, _ *tap) { n.nodes[0].Workers = -1 },
		"Cap(2) is 0":                   func(n *network, _ *tap) { n.nodes[0].Cap = func(r int) int { return 2 - r } },
		"Round is 0s":                   func(n *network, _ *tap) { n.spec.Round = 0 },
		"over MessageSize":              func(n *network, _ *tap) { n.spec.MessageSize = 1 },
		"deadline to start by 0s":       func(n *network, _ *tap) { n.spec.Start = time.Now() },
		"would wrap within 2 sessions":  func(n *network, _ *tap) { n.spec.Number = math.MaxUint64 },
		"milliseconds taken as seconds": func(n *network, _ *tap) { n.spec.Start = time.Unix(n.spec.Start.UnixMilli(), 0) },
		"33554433 onions":               func(n *network, _ *tap) { n.spec.Protocol = noisy.Params{Hops: 1, Noise: 1 << 24} },
		"GiB, over the limit": func(n *network, _ *tap) {
			n.spec.Protocol, n.spec.MessageSize = noisy.Params{Hops: 1, Noise: 1 << 15}, 1<<20
		},
		"the transport's limit of 100":  func(_ *network, p *tap) { p.maxBundle = 100 },
		"session 7: " + refused.Error(): func(_ *network, p *tap) { p.open = func(context.Context, Spec, func([]byte)) error { return refused } },
	} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			ledger, memory := n.nodes[0].Ledger, n.nodes[0].Transport.(*Memory)
			spoil(n, n.tap())
			for _, err := range n.nodes[0].Series(t.Context(), n.spec, 2, greeting(0)) {
				assert.ErrorContains(t, err, want)
				break
			}
			assert.NoError(t, ledger.Check(nil, 7), want)
			assert.Empty(t, memory.links, want)
		})
	}
}

// A lostRace is a ledger in which another process claims every number first.
type lostRace struct{ Ledger }

func (lostRace) Claim(*pki.Member, uint64) error { return ErrUsed }

func TestNothingIsSentWithoutAClaim(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		n.nodes[0].Ledger = lostRace{n.nodes[0].Ledger}
		tap := n.tap()
		_, err := n.run(t)
		assert.ErrorIs(t, err, ErrUsed)
		assert.Equal(t, []string{"open 7 at -1m0s", "close 7 at -1m0s"}, tap.seen())
	})
}

func TestAFailureToJoinEndsASeriesThatHasNotBegun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, unreadable := newNetwork(t, smallNoisy), errors.New("unreadable")
		_, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 3, func(Spec) ([]mix.Message, error) { return nil, unreadable }))
		require.Len(t, errs, 1)
		assert.ErrorIs(t, errs[0], unreadable)
		_, errs = collect(n.nodes[0].Series(t.Context(), n.spec, 0, nil))
		assert.ErrorContains(t, errs[0], "count is 0")
	})
}

func TestARestartedNodeComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		others := n.others(t, 3)
		ctx, kill := context.WithDeadline(t.Context(), n.spec.closes(1))
		defer kill()
		collect(n.nodes[0].Series(ctx, n.spec, 3, greeting(0)))

		time.Sleep(time.Until(n.spec.Next().closes(1)))
		results, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 3, greeting(0)))
		require.Len(t, errs, 3)
		assert.ErrorIs(t, errs[0], ErrUsed)
		assert.ErrorIs(t, errs[1], ErrLate)
		assert.NoError(t, errs[2])
		assert.Equal(t, greeted(0, 9), results[2].Delivered)
		for _, errs := range others()[1:] {
			assert.NoError(t, errs[2])
		}
	})
}

var twoOnTime = slices.Concat(onTime, []string{"open 8 at 2s", "send 8.1 at 12s", "send 8.2 at 16s", "send 8.3 at 20s", "close 8 at 22s"})

func TestWhetherANodeRunsDoesNotDependOnItsMessages(t *testing.T) {
	for want, second := range map[string]func() ([]mix.Message, error){
		"unreadable":               func() ([]mix.Message, error) { return nil, errors.New("unreadable") },
		"2 messages":               func() ([]mix.Message, error) { return make([]mix.Message, 2), nil },
		"not given within a round": func() ([]mix.Message, error) { time.Sleep(20 * time.Second); return make([]mix.Message, 1), nil },
	} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			tap, others := n.tap(), n.others(t, 2)
			results, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 2, func(s Spec) ([]mix.Message, error) {
				if s.Number == 7 {
					return greeting(0)(s)
				}
				assert.WithinDuration(t, n.spec.Start.Add(2500*ms), time.Now(), 0, "formed ahead")
				return second()
			}))
			assert.NoError(t, errs[0])
			assert.ErrorIs(t, errs[1], ErrLoss)
			assert.Regexp(t, "sending none of this node's messages: .*"+want, errs[1])
			assert.Equal(t, greeted(0, 8), results[1].Delivered)
			assert.ElementsMatch(t, twoOnTime, tap.seen())
			assert.Equal(t, [][]error{nil, {nil, errNothingCame}, {nil, nil}, {nil, nil}}, others())
		})
	}
}

func TestASlowCallerDoesNotMoveTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		tap := n.tap()
		var lines []string
		n.nodes[0].Logf = func(format string, args ...any) {
			lines = append(lines, fmt.Sprintf(format, args...))
			time.Sleep(time.Minute + 5*time.Second)
		}
		n.others(t, 2)
		for result, err := range n.nodes[0].Series(t.Context(), n.spec, 2, nil) {
			assert.NoError(t, err)
			assert.Equal(t, greeted(0, result.Number), result.Delivered)
			time.Sleep(time.Hour)
		}
		assert.ElementsMatch(t, twoOnTime, tap.seen())
		assert.Equal(t, []string{
			"session 7: joined: 3 rounds of 4s, starting in 1m0s", "session 8: joined: 3 rounds of 4s, starting in 4s",
		}, lines)
	})
}

func TestABreakEndsTheSeries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		for range n.nodes[0].Series(t.Context(), n.spec, 1000, nil) {
			break
		}
		assert.Equal(t, 12*time.Second, time.Since(n.spec.Start))
		assert.Empty(t, n.nodes[0].Transport.(*Memory).links)
	})
}

func TestASeriesOutlivesFailures(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, down := newNetwork(t, noisy.Params{Hops: 2, Noise: 1}), errors.New("broker down")
		require.NoError(t, n.nodes[0].Ledger.Claim(nil, 8))
		n.tap().open = func(_ context.Context, s Spec, _ func([]byte)) error {
			if s.Number == 9 || s.Number == 10 && time.Until(s.Start) > s.Round {
				return down
			}
			return nil
		}
		n.others(t, 4)
		results, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 4, greeting(0)))
		require.Len(t, errs, 4)
		assert.NoError(t, errs[0])
		assert.ErrorIs(t, errs[1], ErrUsed)
		assert.ErrorIs(t, errs[2], down)
		assert.ErrorIs(t, errs[2], ErrLate)
		assert.NoError(t, errs[3])
		assert.Equal(t, greeted(0, 10), results[3].Delivered)
	})
}
