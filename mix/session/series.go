package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A series is what the sessions of one call of [Node.Series] share.
type series struct {
	Node
	messages func(Spec) ([]mix.Message, error)
	caller   *caller

	untilReturn context.Context // ends as Series returns

	profile mix.Profile
	self    onion.PartyID
	keys    *pki.PairwiseKeys
	caps    []int // by round, from 0

	tasks tasks
	turns turns

	// Closed when the outcome of the latest session to be launched has been posted to
	// the caller, and when the caller has had it.
	latestIsPosted, latestIsRead <-chan struct{}
}

func (s *series) setUp(ctx context.Context, first Spec, count int) (err error) {
	switch {
	case count < 1:
		return fmt.Errorf("session: count is %d, must be at least 1", count)
	case s.Transport == nil:
		return errors.New("session: the Node has no Transport")
	case s.Ledger == nil:
		return errors.New("session: the Node has no Ledger: give it a Folder beside its key")
	case s.Workers < 0:
		return fmt.Errorf("session: Workers is %d, must not be negative", s.Workers)
	}
	if s.profile, err = first.profile(); err != nil {
		return err
	}
	if s.self, err = s.Identity.ID(first.Directory); err != nil {
		return err
	}
	if err := cmp.Or(first.checkNumbers(count), first.checkSize(s.profile, s.self)); err != nil {
		return err
	}
	if s.Cap == nil {
		s.Cap = func(round int) int { return first.capacity(s.profile, round) }
	}
	s.caps = make([]int, first.rounds())
	for i := range s.caps {
		s.caps[i] = s.Cap(i + 1)
		if s.caps[i] < 1 {
			return fmt.Errorf("session: Cap(%d) is %d, must be at least 1", i+1, s.caps[i])
		}
	}
	if s.profile.PairwiseKeys {
		derive := func() (*pki.PairwiseKeys, error) { return s.Identity.PairwiseKeys(first.Directory) }
		s.keys, err = await(ctx, &s.tasks, derive, nil)
	}
	return err
}

// run runs the sessions, and serves the caller until the series ends.
func (s *series) run(ctx context.Context, first Spec, count int) {
	r := s.newRun(first, count == 1)
	err := r.joinFirst(ctx)
	if err != nil && !errors.Is(err, ErrUsed) && !errors.Is(err, ErrLate) {
		s.caller.yield(r.journal.result(err))
		return
	}

	nextCall := first.closes(0) // the earliest that a later session opens
	if err != nil {
		nextCall = later(nextCall, first.following(time.Now(), closing))
	}
	s.caller.watchedFrom = nextCall.Add(-first.lasts(margin))

	running, stop := context.WithCancel(ctx)
	defer stop()
	s.launch(running, r, func() error {
		if err != nil {
			return err
		}
		return r.play(running, r.worker.peel)
	})
	s.tasks.start(func() {
		defer close(s.caller.unwatched)
		s.schedule(running, first.Next(), count-1)
		<-s.latestIsPosted
	})
	s.caller.serve(running)

	// After a break the links close as a round opens, or they would show when the loop ran.
	if s.caller.left > 0 && s.caller.isWatched() {
		stop()
		wakeAt(ctx, first.following(time.Now(), opening))
	}
}

// schedule launches the sessions after the first. Each has goroutines and a link of
// its own, so that none can delay another.
func (s *series) schedule(ctx context.Context, spec Spec, count int) {
	for count > 0 {
		// The ledger is first asked half a round before either call is due.
		due := slices.MinFunc([]time.Time{spec.opensLink(), spec.claimsNumber()}, time.Time.Compare)
		cancelled := sleepUntil(ctx, due.Add(-spec.lasts(closing)))
		now := time.Now()
		if cancelled == nil && !now.Before(spec.opens(1)) {
			underWay := spec.At(now)
			missed := 1 + int(min(underWay.Number-spec.Number, uint64(count-1)))
			s.sitOut(ctx, spec, missed)
			spec, count = underWay.Next(), count-missed
			continue
		}
		r, previousIsRead := s.newRun(spec, count == 1), s.latestIsRead
		s.launch(ctx, r, func() error { return r.joinAndPlay(ctx, s.caller, previousIsRead) })
		if cancelled != nil {
			return // and r says so, whatever became of those before
		}
		spec, count = spec.Next(), count-1
	}
}

// launch runs a session in the background.
func (s *series) launch(ctx context.Context, r *run, session func() error) {
	s.postInOrder(func() event {
		result, err := r.journal.result(session())
		return func() bool { return s.caller.tell(ctx, result, err) }
	})
}

// sitOut reports sessions that began without the node. They may be millions, so
// they are one event.
func (s *series) sitOut(ctx context.Context, spec Spec, count int) {
	tellAll := func() bool {
		for range count {
			r := s.newRun(spec, false)
			spec = spec.Next()
			result, err := r.journal.result(cmp.Or(r.wire.checkNumber(ctx), ErrLate))
			s.caller.waitForTurn(ctx)
			if !s.caller.tell(ctx, result, err) {
				return false
			}
		}
		return true
	}
	s.postInOrder(func() event { return tellAll })
}

// postInOrder calls outcome in the background, and posts its event after that of
// the call before.
func (s *series) postInOrder(outcome func() event) {
	previousIsPosted := s.latestIsPosted
	isRead := make(chan struct{})
	s.latestIsRead = isRead
	s.latestIsPosted = s.tasks.start(func() {
		tell := outcome()
		if previousIsPosted != nil {
			<-previousIsPosted
		}
		s.caller.post(func() bool {
			defer close(isRead)
			return tell()
		})
	})
}
