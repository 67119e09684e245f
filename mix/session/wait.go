package session

import (
	"context"
	"sync"
	"time"
)

// grace is how long a call may take to return once it has been told to.
const grace = time.Second

// tasks are goroutines that may be stuck in the caller's code.
type tasks struct{ sync.WaitGroup }

// wait waits for all of them, within the grace.
func (t *tasks) wait() {
	done := make(chan struct{})
	go func() {
		t.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(grace):
	}
}

// await calls f, and waits no longer than ctx lasts. A value that comes too late
// goes to discard, if that is not nil.
func await[T any](ctx context.Context, t *tasks, f func() (T, error), discard func(T)) (zero T, _ error) {
	if err := ctx.Err(); err != nil {
		return zero, err
	}
	var value T
	returned := make(chan error)
	t.Go(func() {
		var err error
		value, err = f()
		select {
		case returned <- err:
		case <-ctx.Done():
			if err == nil && discard != nil {
				discard(value)
			}
		}
	})
	select {
	case err := <-returned:
		return value, err
	case <-ctx.Done():
		return zero, ctx.Err()
	}
}

// sleepUntil goes by the wall clock. A timer does not follow that when it is set,
// or when the machine is suspended, so no timer runs for long.
func sleepUntil(ctx context.Context, t time.Time) error {
	for ctx.Err() == nil && time.Now().Before(t) {
		select {
		case <-time.After(min(time.Until(t), time.Second)):
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
