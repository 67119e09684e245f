package session

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

// A caller runs Logf and the loop over results, on the goroutine that called
// [Node.Series]. How long they take may depend on what was delivered. So nothing
// waits for them, and they start only in the caller's part of a round.
type caller struct {
	first Spec
	logf  func(format string, args ...any)
	yield func(Result, error) bool
	left  int // results still to yield

	// The schedule holds from watchedFrom, until unwatched is closed.
	watchedFrom time.Time
	unwatched   chan struct{}

	mu     sync.Mutex
	queue  []event
	posted chan struct{} // with room for one
	lines  atomic.Int32  // that wait for logf
}

// An event calls the caller's code, and reports whether the series goes on.
type event func() bool

// post never waits. It is safe for concurrent use.
func (c *caller) post(e event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = append(c.queue, e)
	select {
	case c.posted <- struct{}{}:
	default:
	}
}

func (c *caller) take() (all []event) {
	<-c.posted
	c.mu.Lock()
	defer c.mu.Unlock()
	all, c.queue = c.queue, nil
	return all
}

func (c *caller) log(line string) {
	const backlog = 100 // or a slow log would hold the results back without end
	if c.logf == nil || c.lines.Load() >= backlog {
		return
	}
	c.lines.Add(1)
	c.post(func() bool {
		defer c.lines.Add(-1)
		c.logf("%s", line)
		return true
	})
}

// tell yields an outcome, and reports whether the series goes on.
func (c *caller) tell(ctx context.Context, result Result, err error) bool {
	c.left--
	wantsMore := c.yield(result, err)
	cancelled := ctx.Err() != nil && errors.Is(err, ctx.Err())
	return wantsMore && !cancelled && c.left > 0
}

// serve runs the events in order, until one ends the series.
func (c *caller) serve(ctx context.Context) {
	for {
		for _, e := range c.take() {
			c.waitForTurn(ctx)
			if !e() {
				return
			}
		}
	}
}

func (c *caller) isWatched() bool { return !time.Now().Before(c.watchedFrom) && !isClosed(c.unwatched) }

// waitForTurn returns when the caller's code may start, or ctx ends.
func (c *caller) waitForTurn(ctx context.Context) {
	for ctx.Err() == nil && c.isWatched() {
		now := time.Now()
		begins := c.first.following(now, callersTurn)
		if c.first.following(now, callersEnd).Before(begins) {
			return // the turn has begun, since its end comes first
		}
		waitUntil(ctx, begins, c.unwatched)
	}
}
