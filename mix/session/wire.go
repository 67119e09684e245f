package session

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A wire is the side of one session that others can see. This file makes every call
// to the transport and the ledger. A wire reads no secret and never waits for a
// [worker]. It learns only what is in the outbox when a round is due, and only writes
// to the journal, which also holds the deliveries.
type wire struct {
	*shared
	self      onion.PartyID
	member    *pki.Member
	transport Transport
	ledger    Ledger

	// calls bounds the calls to the transport. After a break it lasts until a round
	// opens, so that no call ends, and no link closes, when the caller's loop did.
	calls context.Context

	link    Link
	sending chan struct{} // holds a token while a Send is under way
}

// checkNumber refuses a session that the node must sit out. One that has begun is
// still looked up, to say which error it is.
func (w *wire) checkNumber(ctx context.Context) error {
	deadline := later(w.spec.opens(1), time.Now().Add(grace))
	if err := w.callLedger(ctx, deadline, w.ledger.Check); err != nil {
		return err
	}
	late := time.Since(w.spec.opens(1))
	if late >= 0 {
		return fmt.Errorf("%w to start by %v", ErrLate, late.Round(time.Millisecond))
	}
	return nil
}

// claimNumber comes before anything is sent or peeled.
func (w *wire) claimNumber(ctx context.Context) error {
	return w.callLedger(ctx, w.spec.opens(1), w.ledger.Claim)
}

func (w *wire) callLedger(ctx context.Context, deadline time.Time, method func(*pki.Member, uint64) error) error {
	return byDeadline(ctx, deadline, "start: the ledger did not answer", func(ctx context.Context) error {
		return w.tasks.call(ctx, func() error { return method(w.member, w.spec.Number) })
	})
}

// joinAtOnce joins a series' first Spec.
func (w *wire) joinAtOnce(ctx context.Context) error {
	if err := w.open(ctx, time.Now()); err != nil {
		return err
	}
	err := w.claimNumber(ctx)
	if err != nil {
		w.tasks.start(func() { w.link.Close() })
	}
	return err
}

// joinByClock joins any other session, and first tries to open at the given close.
func (w *wire) joinByClock(ctx context.Context, closes time.Time) error {
	claim := func() error {
		sleepUntil(ctx, w.spec.claimsNumber()) // claimNumber sees a cancellation
		return w.claimNumber(ctx)
	}
	if w.spec.claimsNumber().Before(w.spec.opensLink()) { // in sessions of about a second or less
		if err := claim(); err != nil {
			return err
		}
		return w.openAtAClose(ctx, later(closes, w.spec.following(time.Now(), closing)))
	}
	if err := w.openAtAClose(ctx, closes); err != nil {
		return err
	}
	err := claim()
	if err != nil {
		closes = w.spec.following(time.Now(), closing)
		defer w.bookCall(closes)()
		wakeAt(ctx, closes)
		waitUntil(ctx, closes.Add(grace), w.tasks.start(func() { w.hangUp(ctx) }))
	}
	return err
}

// openAtAClose tries at each close before the start, from the given one on.
func (w *wire) openAtAClose(ctx context.Context, closes time.Time) (err error) {
	for closes.Before(w.spec.opens(1)) {
		release := w.bookCall(closes)
		err = w.open(ctx, closes)
		release()
		if err == nil || ctx.Err() != nil || errors.Is(err, ErrLate) {
			return err
		}
		closes = w.spec.following(time.Now(), closing)
	}
	return errors.Join(fmt.Errorf("%w to start: the transport was not open in time", ErrLate), err)
}

// open calls Open at the given time, unless ctx ends first.
func (w *wire) open(ctx context.Context, at time.Time) error {
	return byDeadline(w.calls, w.spec.opens(1), "start: the transport was not ready", func(call context.Context) error {
		open := func() (Link, error) {
			if err := wakeAt(ctx, at); err != nil {
				return nil, err
			}
			return w.openFittingLink(call)
		}
		var err error
		w.link, err = await(call, w.tasks, open, func(late Link) { late.Close() })
		return err
	})
}

func (w *wire) openFittingLink(ctx context.Context) (Link, error) {
	link, err := w.transport.Open(ctx, w.spec, w.self, w.inbox.add)
	if err != nil {
		return nil, err
	}
	if _, err := perBundle(link.MaxBundle(), w.inbox.onionSize); err != nil {
		link.Close()
		return nil, err
	}
	return link, nil
}

// bookCall keeps other work away from an Open or Close, though not for long.
func (w *wire) bookCall(closes time.Time) (release func()) {
	return w.turns.book(forWire, closes, closes.Add(w.spec.patience()))
}

func (w *wire) bookSend(round int) (release func()) {
	return w.turns.book(forWire, w.spec.opens(round), w.spec.closes(round))
}

// keepTime sends as each round opens, and hangs up as the last one closes. If the
// party has left the session, it hangs up as the next round opens.
func (w *wire) keepTime(ctx context.Context) {
	last := w.spec.rounds()
	wait := time.Until(w.spec.opens(1)).Round(time.Millisecond)
	w.journal.logf(0, "joined: %d rounds of %v, starting in %v", last, w.spec.Round, wait)
	release := w.bookSend(1)
	releaseClose := w.bookCall(w.spec.closes(last))
	defer releaseClose()

	for round := 1; round <= last; round++ {
		err := sleepUntil(ctx, w.spec.due(round))
		packets, hasLeft := w.outbox.take(round)
		if err != nil || hasLeft {
			wakeAt(ctx, w.spec.opens(round))
			w.hangUp(ctx)
			release()
			return
		}
		sent := release
		if round < last {
			release = w.bookSend(round + 1)
		}
		w.tasks.start(func() {
			defer sent()
			w.send(ctx, round, packets)
		})
	}
	wakeAt(ctx, w.spec.closes(last))
	w.hangUp(ctx)
}

// send calls Send as the round opens, unless ctx ends first.
func (w *wire) send(ctx context.Context, round int, packets []mix.Packet) {
	if len(packets) == 0 {
		return
	}
	select {
	case w.sending <- struct{}{}:
		defer func() { <-w.sending }()
	default:
		w.journal.faultf(round, "sent nothing, since the transport is stuck in an earlier round")
		return
	}
	count, err := perBundle(w.link.MaxBundle(), w.inbox.onionSize)
	if err != nil {
		w.journal.faultf(round, "cannot send: %w", err)
		return
	}
	bundles, closes := pack(round, packets, count), w.spec.closes(round)
	call, cancel := context.WithDeadline(w.calls, closes)
	defer cancel()

	err = w.journal.wakeAt(ctx, round, "send", w.spec.opens(round))
	if err != nil || !time.Now().Before(closes) {
		return
	}
	err = w.link.Send(call, bundles)
	if err != nil && w.calls.Err() == nil {
		w.journal.faultf(round, "cannot send: %w", err)
	}
}

func (w *wire) hangUp(ctx context.Context) {
	if ctx.Err() != nil {
		<-w.calls.Done()
	}
	if err := w.link.Close(); err != nil {
		w.journal.faultf(0, "the transport: %w", err)
	}
	w.sending <- struct{}{} // the last Send may have a fault to tell
}
