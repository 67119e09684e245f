package session

import (
	"context"
	"fmt"
	"sync"
	"time"
)

// grace is how long a call may take to return once it has been told to.
const grace = time.Second

// tasks are goroutines that may be stuck in the caller's code.
type tasks struct{ group sync.WaitGroup }

// start runs f, and closes the channel when it has returned.
func (t *tasks) start(f func()) <-chan struct{} {
	done := make(chan struct{})
	t.group.Go(func() {
		defer close(done)
		f()
	})
	return done
}

// wait waits for all of them, within the grace.
func (t *tasks) wait() {
	done := make(chan struct{})
	go func() {
		t.group.Wait()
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
	if ctx.Err() != nil {
		return zero, ctx.Err()
	}
	var value T
	returned := make(chan error)
	t.start(func() {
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

// call is [await] for a function with no value.
func (t *tasks) call(ctx context.Context, f func() error) error {
	_, err := await(ctx, t, func() (struct{}, error) { return struct{}{}, f() }, nil)
	return err
}

// byDeadline calls f with a context that ends at the deadline. If f fails for that,
// the error is [ErrLate], and says what it was too late to do.
func byDeadline(ctx context.Context, deadline time.Time, to string, f func(context.Context) error) error {
	inTime, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	err := f(inTime)
	if err != nil && ctx.Err() == nil && inTime.Err() != nil {
		return fmt.Errorf("%w to %s", ErrLate, to)
	}
	return err
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
