package session

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testhook"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// Work takes no CPU under synctest, so equal records cannot show that it keeps out of
// the wire's way. These tests hold each line of the schedule to its time. A round is
// 4 s, so an eighth is 500 ms.

// A tappedLedger notes claims among a tap's calls.
type tappedLedger struct {
	Ledger
	tap *tap
}

func (l tappedLedger) Claim(m *pki.Member, number uint64) error {
	l.tap.note("claim %d", number)
	return l.Ledger.Claim(m, number)
}

// tapAll taps party 0's transport and ledger.
func (n *network) tapAll() *tap {
	p := n.tap()
	n.nodes[0].Ledger = tappedLedger{n.nodes[0].Ledger, p}
	return p
}

// timeline runs party 0, and returns all that it did.
func (n *network) timeline(t *testing.T, p *tap, count int, steps ...time.Duration) []string {
	spec := n.slowed(slow{steps: steps, stepped: func() { p.note("peel") }, newParty: func() { p.note("form") }})
	for result := range n.nodes[0].Series(t.Context(), spec, count, func(s Spec) ([]mix.Message, error) {
		p.note("messages %d", s.Number)
		return nil, nil
	}) {
		p.note("result %d", result.Number)
	}
	return p.seen()
}

func TestTheScheduleOfLongSessions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		assert.Equal(t, []string{
			"messages 7 at -1m0s", "form at -1m0s", "open 7 at -1m0s", "claim 7 at -1m0s",
			"send 7.1 at 0s", "open 8 at 2s", "peel at 2s", "messages 8 at 2.5s", "form at 2.7s",
			"send 7.2 at 4s", "peel at 6s",
		}, n.timeline(t, n.tapAll(), 2, 700*ms, 0, 900*ms)[:11])
	})
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		calls := n.timeline(t, n.tapAll(), 2, 0, 0, 900*ms)
		assert.ElementsMatch(t, []string{"send 7.3 at 8s", "claim 8 at 8s"}, calls[11:13])
		assert.Equal(t, []string{
			"close 7 at 10s", "peel at 10s", "result 7 at 11s",
			"send 8.1 at 12s", "peel at 14s", "send 8.2 at 16s", "peel at 18s",
			"send 8.3 at 20s", "close 8 at 22s", "peel at 22s", "result 8 at 24s",
		}, calls[13:])
	})
}

func TestTheScheduleOfOneRoundSessions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, direct.Params{})
		assert.ElementsMatch(t, []string{
			"messages 7 at -1m0s", "form at -1m0s", "open 7 at -1m0s", "claim 7 at -1m0s", "open 8 at -2s",
			"send 7.1 at 0s", "claim 8 at 0s", "close 7 at 2s", "open 9 at 2s", "peel at 2s",
			"result 7 at 2.5s", "messages 8 at 2.5s", "form at 2.5s",
			"send 8.1 at 4s", "claim 9 at 4s", "close 8 at 6s", "peel at 6s",
			"result 8 at 6.5s", "messages 9 at 6.5s", "form at 6.5s",
			"send 9.1 at 8s", "close 9 at 10s", "peel at 10s", "result 9 at 12s",
		}, n.timeline(t, n.tapAll(), 3, 300*ms))
	})
}

func TestAClaimIsAtLeastASecondAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		n.spec.Round = 500 * ms
		assert.Contains(t, n.timeline(t, n.tapAll(), 2), "claim 8 at 500ms")
	})
	synctest.Test(t, func(t *testing.T) {
		n := newNetworkOf(t, 1, direct.Params{})
		n.spec.Round = 100 * ms
		assert.Subset(t, n.timeline(t, n.tapAll(), 2), []string{"claim 8 at -900ms", "open 8 at -50ms", "send 8.1 at 100ms"})
	})
}

// A slowLedger takes its time over each Claim, and refuses number 9.
type slowLedger struct {
	Ledger
	takes time.Duration
}

func (l slowLedger) Claim(m *pki.Member, number uint64) error {
	time.Sleep(l.takes)
	if number == 9 {
		return ErrUsed
	}
	return l.Ledger.Claim(m, number)
}

func TestShortRoundsAllowForASlowLedger(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetworkOf(t, 1, noisy.Params{Hops: 1, Noise: 1})
		n.spec.Round = 200 * ms
		n.nodes[0].Ledger = slowLedger{n.nodes[0].Ledger, 350 * ms}
		_, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 4, nil))
		assert.ErrorIs(t, errs[2], ErrUsed)
		assert.NoError(t, errors.Join(errs[0], errs[1], errs[3]))
	})
}

func TestAFinalSessionThatIsNotClaimedHangsUpAtAClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		n.nodes[0].Ledger = slowLedger{n.nodes[0].Ledger, 2100 * ms}
		assert.Contains(t, n.timeline(t, n.tap(), 3), "close 9 at 26s")
	})
}

func TestRestartsBeforeTheStartSpendOneNumber(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		for range 5 {
			ctx, kill := context.WithTimeout(t.Context(), 10*time.Second)
			collect(n.nodes[0].Series(ctx, n.spec, 100, nil))
			kill()
		}
		assert.NoError(t, n.nodes[0].Ledger.Check(nil, 8))
	})
}

func TestAFailedOpenIsTriedAtEachClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		tap := n.tap()
		tap.open = func(context.Context, Spec, func([]byte)) error {
			time.Sleep(100 * ms)
			return errors.New("down")
		}
		n.sleepUntil(0)
		_, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 2, nil))
		assert.ErrorIs(t, errs[1], ErrLate)
		assert.Equal(t, []string{"open 8 at 2s", "open 8 at 6s", "open 8 at 10s"}, tap.seen())
	})
}

func TestPeelingWaitsForOpenAndCloseButNotForLong(t *testing.T) {
	for takes, waits := range map[time.Duration]time.Duration{100 * ms: 100 * ms, 900 * ms: 500 * ms} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			tap := n.tap()
			tap.open = func(context.Context, Spec, func([]byte)) error { time.Sleep(takes); return nil }
			tap.close = func() error { time.Sleep(takes); return nil }
			assert.Subset(t, n.timeline(t, tap, 2, 0, 0, 0), []string{
				fmt.Sprint("peel at ", 2*time.Second+waits), "peel at 6s", fmt.Sprint("peel at ", 10*time.Second+waits),
				"messages 8 at 2.5s", "result 7 at 11s",
			})
		})
	}
}

// Otherwise the network could choose how long a peeling must take to delay its result.
func TestAStalledOpenLeavesTimeToPeel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, direct.Params{})
		tap := n.tap()
		tap.open = func(context.Context, Spec, func([]byte)) error { time.Sleep(499 * ms); return nil }
		assert.Subset(t, n.timeline(t, tap, 3, 249*ms), []string{"peel at 2.25s", "result 7 at 2.5s"})
	})
}

func TestARoundClosesByTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		in := inbox{spec: Spec{Start: time.Now(), Round: 4 * time.Second}, onionSize: 2, caps: []int{5}}
		time.Sleep(2*time.Second - 1)
		in.add(bundle(1, "ok"))
		time.Sleep(time.Nanosecond)
		in.add(bundle(1, "no"))
		onions, counts := in.take()
		assert.Equal(t, [][]byte{[]byte("ok")}, onions)
		assert.EqualValues(t, 1, counts.late)
	})
}

func TestAResultComesAtAFixedShare(t *testing.T) {
	for peeling, want := range map[time.Duration]string{0: "11s", 999 * ms: "11s", 1001 * ms: "15s", 1999 * ms: "15s"} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			said := n.log()
			assert.Contains(t, n.timeline(t, n.tap(), 2, 0, 0, peeling), "result 7 at "+want)
			assert.Equal(t, want == "15s", strings.Contains(said.String(), "session 7: the result comes late"))
		})
	}
}

func TestTheCallersCodeStartsOnlyInItsTurn(t *testing.T) {
	// The first result is at 11 s, and the second is waiting by 23 s.
	for loopEnds, want := range map[time.Duration]time.Duration{
		24100 * ms: 26500 * ms, 26100 * ms: 26500 * ms, 26600 * ms: 26600 * ms, 27499 * ms: 27499 * ms, 27500 * ms: 30500 * ms,
	} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			for result := range n.nodes[0].Series(t.Context(), n.spec, 4, nil) {
				if result.Number == 8 {
					assert.Equal(t, want, n.elapsed())
				}
				n.sleepUntil(loopEnds)
			}
		})
	}
}

func TestTheLogWaitsForTheCallersTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		n.tap().send = func(context.Context, int, []Bundle) ([]Bundle, error) { return nil, errors.New("down") }
		var times []time.Duration
		n.nodes[0].Logf = func(string, ...any) { times = append(times, n.elapsed()) }
		n.nodes[0].Run(t.Context(), n.spec, nil)
		assert.Equal(t, []time.Duration{-time.Minute, 2500 * ms, 6500 * ms, 10500 * ms}, times[:4])
	})
}

func TestMessagesMayAnswerTheResultBefore(t *testing.T) {
	for loop, want := range map[time.Duration]string{100 * ms: "2.6s", time.Second: "2.75s"} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, direct.Params{})
			tap := n.tap()
			for range n.nodes[0].Series(t.Context(), n.spec, 2, func(s Spec) ([]mix.Message, error) {
				tap.note("messages %d", s.Number)
				return nil, nil
			}) {
				time.Sleep(loop)
			}
			assert.Contains(t, tap.seen(), "messages 8 at "+want)
		})
	}
}

func TestMessagesAreGivenUpAQuarterBeforeTheStart(t *testing.T) {
	for takes, inTime := range map[time.Duration]bool{499 * ms: true, 501 * ms: false} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetworkOf(t, 1, direct.Params{})
			results, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 2, after(takes, mix.Message{})))
			assert.Equal(t, inTime, len(results[1].Delivered) == 1)
			assert.Equal(t, !inTime, errors.Is(errs[1], errNotAhead))
			assert.Equal(t, 1, results[1].Stats.Received)
		})
	}
}

func TestFormingKeepsOutOfTheWay(t *testing.T) {
	// A Send takes 200 ms, and peeling 300 ms.
	for _, c := range []struct{ messagesCome, forms time.Duration }{
		{3400 * ms, 3400 * ms},
		{3600 * ms, 4200 * ms}, // from ⅞ until the Send returns
		{4100 * ms, 4200 * ms},
		{5400 * ms, 5400 * ms},
		{5600 * ms, 6300 * ms}, // from ⅜ until the peeling ends
	} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			tap := n.tap()
			tap.send = func(context.Context, int, []Bundle) ([]Bundle, error) { time.Sleep(200 * ms); return nil, nil }
			spec := n.slowed(slow{steps: []time.Duration{300 * ms, 300 * ms, 0}, newParty: func() { tap.note("form") }})
			collect(n.nodes[0].Series(t.Context(), spec, 2, func(s Spec) ([]mix.Message, error) {
				if s.Number == 8 {
					n.sleepUntil(c.messagesCome)
				}
				return nil, nil
			}))
			assert.Contains(t, tap.seen(), fmt.Sprint("form at ", c.forms))
		})
	}
}

func TestFormingUsesTheLastMarginAndStopsAtTheStart(t *testing.T) {
	for ready, inTime := range map[time.Duration]bool{3900 * ms: true, 4100 * ms: false} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, direct.Params{})
			tap := n.tap()
			n.others(t, 2)
			spec := n.slowed(slow{newParty: func() {
				if n.elapsed() > 0 {
					n.sleepUntil(ready)
				}
			}})
			results, errs := collect(n.nodes[0].Series(t.Context(), spec, 2, nil))
			assert.Equal(t, greeted(0, 8), results[1].Delivered, "it can still peel")
			if inTime {
				assert.NoError(t, errs[1])
				assert.Contains(t, tap.seen(), "send 8.1 at 4s")
			} else {
				assert.ErrorContains(t, errs[1], "round 1: missed the deadline to form the onions")
				assert.NotContains(t, fmt.Sprint(tap.seen()), "send 8")
			}
		})
	}
}

// newWorker returns party 0's, outside any series.
func (n *network) newWorker(t *testing.T) *worker {
	s := &series{Node: n.nodes[0], caller: new(caller), untilReturn: t.Context()}
	require.NoError(t, s.setUp(t.Context(), n.spec, 1))
	w := s.newRun(n.spec, true).worker
	w.party = must(n.spec.Protocol.NewParty(w.config))
	return w
}

func TestAPartyPausesBetweenBatches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallActive)
		w := n.newWorker(t)
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		assert.ErrorIs(t, w.form(cancelled, nil), context.Canceled)

		w.turns.book(forWire, time.Now(), n.spec.Start.Add(-time.Second))
		require.NoError(t, w.form(t.Context(), nil))
		assert.Equal(t, -time.Second, n.elapsed())
	})
}

func TestPeelingThatOverrunsPausesForTheWire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetworkOf(t, 1, noisy.Params{Hops: 1, Noise: 1})
		w := n.newWorker(t)
		w.inbox.add(pack(1, must(w.party.Start(nil)), 2)[0].Data)
		// Each of two onions takes 1.1 s. The round's dummy is then formed, after the Send.
		testhook.Fit(w.party, testhook.Settings{Inspect: func([]byte, onion.Result) { time.Sleep(1100 * ms) }})
		w.turns.book(forWire, n.spec.opens(2), n.spec.opens(2).Add(time.Second))
		require.NoError(t, w.peel(t.Context()))
		_, err := w.journal.result(nil)
		assert.ErrorContains(t, err, "round 2: missed the deadline to send by 1.002s")
	})
}

func TestALastRoundThatOverrunsIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		result, err := n.runSlowly(t, 0, 0, time.Hour)
		assert.ErrorIs(t, err, ErrLate)
		assert.ErrorContains(t, err, "round 3: missed the deadline to finish peeling by 59m58s")
		assert.Equal(t, greeted(0, 7), result.Delivered)
	})
}

func TestAnOverloadedSeriesDoesNotPileUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		for _, err := range n.nodes[0].Series(t.Context(), n.slowed(slow{steps: []time.Duration{0, 0, time.Hour}}), 3, nil) {
			assert.ErrorContains(t, err, "missed the deadline to peel")
			assert.Equal(t, 19*time.Second, n.elapsed())
			break
		}
		time.Sleep(time.Hour)
	})
}

func TestABreakHangsUpAsARoundOpens(t *testing.T) {
	for loop, want := range map[time.Duration]string{0: "12s", 900 * ms: "12s", 2 * time.Second: "16s", 4 * time.Second: "16s"} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			tap := n.tap()
			for range n.nodes[0].Series(t.Context(), n.spec, 1000, nil) {
				time.Sleep(loop)
				break
			}
			assert.Contains(t, tap.seen(), "close 8 at "+want)
			assert.Equal(t, want, n.elapsed().String())
			assert.Empty(t, n.nodes[1].Transport.(*Memory).links)
		})
	}
}

func TestABreakEndsAStalledOpenAsARoundOpens(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		tap := n.tap()
		tap.open = func(ctx context.Context, s Spec, _ func([]byte)) error {
			if s.Number == 8 {
				<-ctx.Done()
			}
			return nil
		}
		for range n.nodes[0].Series(t.Context(), n.spec, 3, nil) {
			break
		}
		assert.Contains(t, tap.seen(), "close 8 at 12s")
	})
}

func TestASlowLogDoesNotHoldResultsBackWithoutEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, direct.Params{}) // alone, so each session logs two lines
		n.nodes[0].Logf = func(string, ...any) { time.Sleep(time.Second) }
		for result := range n.nodes[0].Series(t.Context(), n.spec, 400, nil) {
			require.Less(t, n.spec.At(time.Now()).Number-result.Number, uint64(110))
		}
	})
}

// A stuckLedger hangs over number 8, in Check or in Claim.
type stuckLedger struct {
	Ledger
	inCheck bool
	until   chan struct{}
}

func (l stuckLedger) Check(m *pki.Member, number uint64) error {
	if number == 8 && l.inCheck {
		<-l.until
	}
	return l.Ledger.Check(m, number)
}

func (l stuckLedger) Claim(m *pki.Member, number uint64) error {
	if number == 8 {
		<-l.until
	}
	return l.Ledger.Claim(m, number)
}

func TestAStuckLedgerCostsOneSession(t *testing.T) {
	for _, inCheck := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			n, stuck := newNetwork(t, smallNoisy), make(chan struct{})
			defer close(stuck)
			n.nodes[0].Ledger = stuckLedger{n.nodes[0].Ledger, inCheck, stuck}
			tap := n.tap()
			n.others(t, 3)
			results, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 3, nil))
			require.Len(t, errs, 3)
			assert.ErrorContains(t, errs[1], "missed the deadline to start: the ledger did not answer")
			assert.Equal(t, greeted(0, 9), results[2].Delivered)
			assert.NotContains(t, fmt.Sprint(tap.seen()), "send 8")
			if !inCheck {
				assert.Contains(t, tap.seen(), "close 8 at 14s")
			}
		})
	}
}

func TestARestartAfterAYear(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetworkOf(t, 1, smallNoisy)
		n.sleepUntil(365*24*time.Hour + time.Second)
		results, errs := collect(n.nodes[0].Series(t.Context(), n.spec.At(time.Now()), 2, after(0, mix.Message{})))
		assert.ErrorIs(t, errs[0], ErrLate)
		assert.NoError(t, errs[1])
		assert.EqualValues(t, 7+2_628_001, results[1].Number)
		assert.Len(t, results[1].Delivered, 1)
	})
}

func TestEveryMissedSessionIsYielded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetworkOf(t, 1, smallNoisy)
		n.sleepUntil(1000*12*time.Second + time.Second)
		results, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 1002, nil))
		require.Len(t, errs, 1002)
		for i, result := range results {
			require.EqualValues(t, 7+i, result.Number)
			require.Equal(t, i <= 1000, errors.Is(errs[i], ErrLate))
		}
	})
}

func TestDirectDropsARefusedMessageAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, direct.Params{})
		var group sync.WaitGroup
		for id := 1; id < parties; id++ {
			group.Go(func() {
				results, errs := collect(n.nodes[id].Series(t.Context(), n.spec, 2, nil))
				assert.NoError(t, errs[1])
				assert.Equal(t, [][]byte{fmt.Append(nil, id)}, results[1].Delivered)
			})
		}
		_, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 2, func(s Spec) ([]mix.Message, error) {
			if s.Number == 7 {
				return nil, nil
			}
			return []mix.Message{
				{To: 1, Body: make([]byte, 33)}, {To: 1, Body: []byte("1")}, {To: 9},
				{To: 2, Body: []byte("2")}, {To: 2, Body: []byte("again")}, {To: 3, Body: []byte("3")},
			}, nil
		}))
		group.Wait()
		assert.ErrorIs(t, errs[1], ErrLoss)
		assert.ErrorContains(t, errs[1], "dropped 3 of this node's messages, and kept the others: mix: message 0 has 33")
	})
}

func TestARestartedNodeOpensBeforeItAsksForMessages(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		n.sleepUntil(4300 * ms)
		assert.Equal(t, []string{
			"result 7 at 4.3s", "open 8 at 6s", "messages 8 at 6.5s", "form at 6.5s", "claim 8 at 8s", "send 8.1 at 12s",
		}, n.timeline(t, n.tapAll(), 2)[:6])
	})
}
