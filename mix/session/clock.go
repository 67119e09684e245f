package session

import (
	"context"
	"math/rand/v2"
	"runtime"
	"time"
)

// A share is a time within a round, in sixteenths.
type share int

// The schedule of a round. docs/transport.md has it as a table.
const (
	opening      share = 0  // Send
	closing      share = 8  // Close and Open, and then the peeling
	callersTurn  share = 10 // the caller's code may start
	resultIsRead share = 11 // messages waits no longer for the loop over results
	lastMessages share = 12 // the node gives up on messages for a session that starts next
	callersEnd   share = 14 // no more of the caller's code starts

	// margin is how long before the wire's turn other work stops, so that what is
	// under way can run out.
	margin share = 2
)

func (s Spec) lasts(part share) time.Duration { return s.Round * time.Duration(part) / 16 }

// when returns a time in a round. Rounds before the first are 0, −1 and so on. It
// drops any monotonic reading, since parties share only the wall clock.
func (s Spec) when(round int, part share) time.Time {
	return s.Start.Round(0).Add(time.Duration(round-1)*s.Round + s.lasts(part))
}

func (s Spec) opens(round int) time.Time { return s.when(round, opening) }

func (s Spec) closes(round int) time.Time { return s.when(round, closing) }

func (s Spec) end() time.Time { return s.opens(s.rounds() + 1) }

// following returns the first time after t that is at the given share of a round,
// in this session or any other of its series.
func (s Spec) following(t time.Time, part share) time.Time {
	next := s.At(t).when(1, part)
	next = next.Add(t.Sub(next).Truncate(s.Round))
	if !next.After(t) {
		next = next.Add(s.Round)
	}
	return next
}

// resultShare is when a result is yielded. In sessions of one round it comes
// before the next messages, which may then answer it.
func (s Spec) resultShare() share {
	if s.rounds() == 1 {
		return callersTurn
	}
	return lastMessages
}

// patience is how long peeling waits for a Close or Open. The network can use it all
// up, so it must leave the peeling time to end before the result is due.
func (s Spec) patience() time.Duration { return s.lasts(s.resultShare()-closing) / 2 }

// opensLink returns when a later session of a series first calls Open: in the first
// round of the session before, but with at least two closes to try at.
func (s Spec) opensLink() time.Time { return s.closes(1 - max(s.rounds(), 2)) }

// claimsNumber returns when it calls Claim. That is as late as a slow disk allows, so
// that a node that dies before then keeps the number.
func (s Spec) claimsNumber() time.Time { return s.opens(1).Add(-max(s.Round, time.Second)) }

// polling is how long [wakeAt] watches the clock.
const polling = 2 * time.Millisecond

// due returns when a round's packets must be ready. They are bundled before the round
// opens, since the time for that depends on what earlier work left in the caches.
func (s Spec) due(round int) time.Time { return s.opens(round).Add(-min(polling, s.lasts(1))) }

// wakeAt is [sleepUntil] for a time that others can see. It ends by polling the clock.
// An idle Go process sleeps in whole milliseconds, so a timer alone would be late by a
// fraction of one that shows when the work on secrets ended.
//
// It polls on for a random part of 100 µs. Recent work leaves the caches warmer, which
// makes the call that follows earlier by some 100 ns, and the blur drowns that.
func wakeAt(ctx context.Context, t time.Time) error {
	sleepUntil(ctx, t.Add(-polling))
	const blur = 100 * time.Microsecond
	began, blurred := time.Now(), t.Add(rand.N(blur))
	for polls := 0; ctx.Err() == nil && time.Now().Before(blurred); polls++ {
		took := time.Since(began)
		setBack := took > polling+blur
		standsStill := took == 0 && polls > 64 // as under testing/synctest
		if setBack || standsStill {
			break
		}
		runtime.Gosched()
	}
	return sleepUntil(ctx, t)
}

func sleepUntil(ctx context.Context, t time.Time) error { return waitUntil(ctx, t, nil) }

// waitUntil waits for done, but not past t. It goes by the wall clock. A timer does
// not follow that when it is set, or when the machine is suspended, so no timer runs
// for long.
func waitUntil(ctx context.Context, t time.Time, done <-chan struct{}) error {
	for ctx.Err() == nil && time.Now().Before(t) && !isClosed(done) {
		select {
		case <-time.After(min(time.Until(t), time.Second)):
		case <-done:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
