package session

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A series is what the sessions of one call of [Node.Series] share.
type series struct {
	Node
	messages func(Spec) ([]mix.Message, error)
	self     onion.PartyID
	keys     *pki.PairwiseKeys
	caps     []int // by round, from 0
	tasks    tasks
	events   events
}

func (s *series) setUp(ctx context.Context, spec Spec, count int) (err error) {
	switch {
	case count < 1:
		return fmt.Errorf("session: count is %d, must be at least 1", count)
	case s.Transport == nil:
		return errors.New("session: the Node has no Transport")
	case s.Ledger == nil:
		return errors.New("session: the Node has no Ledger: give it a Folder beside its key")
	}
	if err := spec.Validate(); err != nil {
		return err
	}
	if s.self, err = s.Identity.ID(spec.Directory); err != nil {
		return err
	}
	if s.Cap == nil {
		s.Cap = spec.capacity
	}
	s.caps = make([]int, spec.rounds())
	for i := range s.caps {
		if s.caps[i] = s.Cap(i + 1); s.caps[i] < 1 {
			return fmt.Errorf("session: Cap(%d) is %d, must be at least 1", i+1, s.caps[i])
		}
	}
	if profile, _ := spec.profile(); profile.PairwiseKeys {
		s.keys, err = await(ctx, &s.tasks, func() (*pki.PairwiseKeys, error) { return s.Identity.PairwiseKeys(spec.Directory) }, nil)
	}
	return err
}

// schedule runs a session that has been joined, and count−1 after it. Each has a
// goroutine and a link of its own, so that none can delay another.
func (s *series) schedule(ctx context.Context, joined *run, count int) {
	reported := s.launch(ctx, joined, nil, nil)
	for spec := joined.spec; count > 1; count-- {
		cancelled := sleepUntil(ctx, spec.opens(1)) != nil
		spec = spec.Next()
		r := s.newRun(spec)
		reported = s.launch(ctx, r, r.joinAhead, reported)
		if cancelled {
			break // and r says so, whatever became of those before
		}
	}
	<-reported
	s.events.post(event{end: true})
}

// launch runs a session in the background, after join if that is not nil. The
// outcome is posted after the previous one, and then the channel closes.
func (s *series) launch(ctx context.Context, r *run, join func(context.Context) error, previous <-chan struct{}) <-chan struct{} {
	reported := make(chan struct{})
	s.tasks.Go(func() {
		defer close(reported)
		var err error
		if join != nil {
			err = join(ctx)
		}
		if err == nil {
			err = r.keepTime(ctx)
		}
		result, err := r.result(err)
		if previous != nil {
			<-previous
		}
		s.events.post(event{result: result, err: err})
	})
	return reported
}

// report hands the events to the caller, on the caller's goroutine.
func (s *series) report(ctx context.Context, yield func(Result, error) bool) {
	for {
		for _, e := range s.events.take() {
			switch {
			case e.line != "":
				s.Logf("%s", e.line)
			case e.end || !yield(e.result, e.err) || ctx.Err() != nil && errors.Is(e.err, ctx.Err()):
				return
			}
		}
	}
}

// An event is a line for the log, a session's outcome, or the end of the series.
type event struct {
	line   string
	result Result
	err    error
	end    bool
}

// events is a queue in which posting never waits. How long the caller takes may
// depend on what was delivered, so it must not hold up a session.
type events struct {
	mu    sync.Mutex
	queue []event
	ready chan struct{} // with room for one
}

func (q *events) post(e event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.queue = append(q.queue, e)
	select {
	case q.ready <- struct{}{}:
	default:
	}
}

func (q *events) take() (all []event) {
	<-q.ready
	q.mu.Lock()
	defer q.mu.Unlock()
	all, q.queue = q.queue, nil
	return all
}
