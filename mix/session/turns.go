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
func (t *turns) waitToPeel(ctx context.Context) error { return t.wait(ctx, forPeeling, 0, time.Time{}) }

// waitToForm also waits for peeling, and keeps the margin before both.
func (t *turns) waitToForm(ctx context.Context, spec Spec) error {
	return t.wait(ctx, forForming, spec.lasts(margin), spec.opens(1))
}

// wait stops early for each booking that begins before the work's deadline. For one
// that does not, there would be no later chance.
func (t *turns) wait(ctx context.Context, p priority, early time.Duration, deadline time.Time) error {
	isInTheWay := func(b booking) bool {
		if b.from.Before(deadline) {
			b.from = b.from.Add(-early)
		}
		return b.priority < p && !time.Now().Before(b.from) && !b.isOver()
	}
	for ctx.Err() == nil {
		t.mu.Lock()
		bookings := slices.Clone(t.bookings)
		t.mu.Unlock()
		i := slices.IndexFunc(bookings, isInTheWay)
		if i < 0 {
			break
		}
		waitUntil(ctx, bookings[i].until, bookings[i].released)
	}
	return ctx.Err()
}
