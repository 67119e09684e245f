package session

import (
	"cmp"
	"context"
	"sync"
	"time"
)

// keepTime takes a party through the rounds. Only the clock moves it on: every
// call to the link is on another goroutine.
func (r *run) keepTime(ctx context.Context) error {
	closed := make(chan struct{})
	hangUp := sync.OnceFunc(func() {
		r.tasks.Go(func() {
			defer close(closed)
			if err := r.link.Close(); err != nil {
				r.faultf(0, "the transport: %w", err)
			}
			r.sending <- struct{}{} // the last Send may have a fault to tell
		})
	})
	defer hangUp()

	for round := 1; ; round++ {
		if err := r.send(ctx, round); err != nil {
			return err
		}
		if err := r.wake(ctx, round, "close", r.spec.closes(round)); err != nil {
			return err
		}
		onions, refused := r.inbox.take()
		if round == r.spec.rounds() {
			hangUp() // before the peeling, whose time shows how much came
		}
		out, err := r.party.Step(onions)
		r.note(round, out, refused)
		r.packets = out.Send
		if err == nil && !out.Done {
			continue
		}

		// The caller's next move must not show how long the peeling took either.
		if cancelled := sleepUntil(ctx, r.spec.opens(round+1)); cancelled != nil {
			return cmp.Or(err, cancelled)
		}
		hangUp()
		select {
		case <-closed:
		case <-ctx.Done():
		case <-time.After(grace):
			r.faultf(0, "the transport is stuck")
		}
		return err
	}
}

// send starts to send a round's packets when it opens. It fails only if ctx ends.
func (r *run) send(ctx context.Context, round int) error {
	opens, closes, packets := r.spec.opens(round), r.spec.closes(round), r.packets
	// To send as soon as we are ready would show how long the work took.
	if late := time.Since(opens); late > 0 {
		r.faultf(round, "%w to send by %v, and sent nothing", ErrLate, late.Round(time.Microsecond))
		return nil
	}
	if err := r.wake(ctx, round, "send", opens); err != nil || len(packets) == 0 || !time.Now().Before(closes) {
		return err
	}
	select {
	case r.sending <- struct{}{}:
	default:
		r.faultf(round, "sent nothing, since the transport is stuck in an earlier round")
		return nil
	}
	r.tasks.Go(func() {
		defer func() { <-r.sending }()
		open, cancel := context.WithDeadline(ctx, closes)
		defer cancel()
		n, err := perBundle(r.link, r.inbox.onionSize)
		if err == nil {
			err = r.link.Send(open, pack(round, packets, n))
		}
		if err != nil && ctx.Err() == nil {
			r.faultf(round, "cannot send: %w", err)
		}
	})
	return nil
}

// wake sleeps until t. Waking late says nothing of the traffic, but much later
// risks losing it.
func (r *run) wake(ctx context.Context, round int, to string, t time.Time) error {
	if err := sleepUntil(ctx, t); err != nil {
		return err
	}
	if late := time.Since(t); late > r.spec.Round/4 {
		r.faultf(round, "%w to %s by %v", ErrLate, to, late.Round(time.Microsecond))
	}
	return nil
}
