package session

import (
	"context"
	"slices"
	"sync"
	"time"
)

// A priority orders a node's work on its CPU.
type priority int

const (
	forWire priority = iota // Open, Send and Close, which never wait
	forPeeling
	forForming
)

// turns keeps work out of the way of what has priority over it, across all the
// sessions of a series. It is safe for concurrent use.
type turns struct {
	mu       sync.Mutex
	bookings []booking
}

type booking struct {
	priority    priority
	from, until time.Time
	released    chan struct{}
}

func (b booking) isOver() bool { return isClosed(b.released) || !time.Now().Before(b.until) }

// book keeps other work out between two times, or until release is called. Book
// well ahead: goroutines that wake together run in any order.
func (t *turns) book(p priority, from, until time.Time) (release func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	b := booking{p, from, until, make(chan struct{})}
	t.bookings = append(slices.DeleteFunc(t.bookings, booking.isOver), b)
	return sync.OnceFunc(func() { close(b.released) })
}

// waitToPeel returns when no call to the transport is due or under way.
func (t *turns) waitToPeel(ctx context.Context) error {
	return t.wait(ctx, forPeeling, func(from time.Time) time.Time { return from })
}

// waitToForm also waits for peeling, and keeps the margin before both. The last
// margin before the session starts is not kept, since there is no later chance.
func (t *turns) waitToForm(ctx context.Context, spec Spec) error {
	return t.wait(ctx, forForming, func(from time.Time) time.Time {
		if !from.Before(spec.opens(1)) {
			return from
		}
		return from.Add(-spec.lasts(margin))
	})
}

// wait returns when nothing with priority over p is in the way, or ctx ends. stops
// says when the work must stop for a booking that begins at a given time.
func (t *turns) wait(ctx context.Context, p priority, stops func(from time.Time) time.Time) error {
	for ctx.Err() == nil {
		b, found := t.find(func(b booking) bool {
			return b.priority < p && !time.Now().Before(stops(b.from)) && !b.isOver()
		})
		if !found {
			break
		}
		waitUntil(ctx, b.until, b.released)
	}
	return ctx.Err()
}

func (t *turns) find(match func(booking) bool) (booking, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	i := slices.IndexFunc(t.bookings, match)
	if i < 0 {
		return booking{}, false
	}
	return t.bookings[i], true
}
