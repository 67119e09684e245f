package session

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
)

// These tests go by synctest's clock, and fail there if a goroutine is left.

func TestTheTimeOfPeelingDoesNotShow(t *testing.T) {
	for _, step := range []time.Duration{0, 2*time.Second - polling - 1} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			tap := n.tap()
			result, err := n.runSlowly(t, step, step/2, step/3)
			require.NoError(t, err)
			assert.Equal(t, greeted(0, 7), result.Delivered)
			assert.Equal(t, onTime, tap.seen())
			assert.Equal(t, 12*time.Second, time.Since(n.spec.Start))
		})
	}
}

func TestARoundThatIsNotReadyIsNotSent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		tap := n.tap()
		_, err := n.runSlowly(t, 2*time.Second-polling+time.Microsecond, 0, 0)
		assert.ErrorIs(t, err, ErrLate)
		assert.ErrorIs(t, err, ErrLoss)
		assert.EqualError(t, err, "session 7: messages may have been lost; round 2: missed the deadline to send by 1µs, and sent nothing")
		assert.Equal(t, slices.Delete(slices.Clone(onTime), 2, 3), tap.seen())
	})
}

func TestALateCloseIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, err := newNetwork(t, smallNoisy).runSlowly(t, 5500*time.Millisecond, 0, 0)
		assert.ErrorContains(t, err, "round 2: missed the deadline to close by 1.5s")
	})
}

func TestASlowSendDoesNotMoveTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		tap := n.tap()
		tap.send = func(ctx context.Context, round int, _ []Bundle) ([]Bundle, error) {
			<-ctx.Done()
			assert.WithinDuration(t, n.spec.closes(round), time.Now(), 0)
			return nil, ctx.Err()
		}
		_, err := n.run(t)
		assert.ErrorIs(t, err, ErrLoss)
		assert.ErrorContains(t, err, "round 3: cannot send: context deadline exceeded")
		assert.Equal(t, onTime, tap.seen())
	})
}

func TestAStuckTransportDoesNotMoveTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, stuck := newNetwork(t, smallNoisy), make(chan struct{})
		defer close(stuck)
		tap := n.tap()
		tap.send = func(context.Context, int, []Bundle) ([]Bundle, error) { <-stuck; return nil, nil }
		tap.close = func() error { <-stuck; return nil }
		n.others(t, 2)
		_, errs := collect(n.nodes[0].Series(t.Context(), n.spec, 2, nil))
		assert.ErrorContains(t, errs[0], "round 3: sent nothing, since the transport is stuck in an earlier round; the transport is stuck")
		assert.ElementsMatch(t, []string{
			"open 7 at -1m0s", "send 7.1 at 0s", "close 7 at 10s", "open 8 at 2s", "send 8.1 at 12s", "close 8 at 22s",
		}, tap.seen())
		assert.Equal(t, 24*time.Second+2*grace, time.Since(n.spec.Start))
	})
}

func TestALinkThatOpensTooLateIsClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork(t, smallNoisy)
		tap := n.tap()
		tap.open = func(context.Context, Spec, func([]byte)) error { time.Sleep(time.Minute + grace/2); return nil }
		_, err := n.run(t)
		assert.ErrorIs(t, err, ErrLate)
		assert.NotErrorIs(t, err, ErrLoss)
		assert.Equal(t, []string{"open 7 at -1m0s", "close 7 at 500ms"}, tap.seen())
		assert.NoError(t, n.nodes[0].Ledger.Check(nil, 7))
	})
}

func TestCancellingReturnsAtOnce(t *testing.T) {
	for _, at := range []time.Duration{-time.Minute, -time.Second, time.Second, 3 * time.Second, 10500 * ms, 11500 * ms, 13 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork(t, smallNoisy)
			n.tap().send = func(ctx context.Context, _ int, _ []Bundle) ([]Bundle, error) { <-ctx.Done(); return nil, nil }
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(time.Until(n.spec.Start.Add(at)), cancel)
			_, errs := collect(n.nodes[0].Series(ctx, n.spec, 1000, nil))
			assert.Equal(t, at, time.Since(n.spec.Start))
			require.Len(t, errs, 1+max(0, int(at/(11*time.Second))))
			assert.ErrorIs(t, errs[len(errs)-1], context.Canceled)
			assert.Empty(t, n.nodes[1].Transport.(*Memory).links, "left open")
		})
	}
}

func TestAnAbortHangsUpAtAFixedTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, broken := newNetwork(t, smallActive), errors.New("cable cut")
		tap := n.tap()
		tap.send = func(context.Context, int, []Bundle) ([]Bundle, error) { return nil, broken }
		result, err := n.runSlowly(t, time.Second, time.Second)
		var abort *mix.AbortError
		require.ErrorAs(t, err, &abort)
		assert.ErrorIs(t, err, broken)
		assert.NotErrorIs(t, err, ErrLoss)
		assert.NotErrorIs(t, err, ErrMismatch)
		assert.Empty(t, result.Delivered)
		assert.Contains(t, tap.seen(), "close 7 at "+(time.Duration(abort.Round)*n.spec.Round).String())
	})
}
