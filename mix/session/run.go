package session

import (
	"cmp"
	"context"
	"time"

	"github.com/ramson-project/ramson/mix"
)

// A run is one node in one session. Its two sides are on goroutines of their own.
type run struct {
	*shared
	wire    *wire
	worker  *worker
	isFinal bool // of its series
}

// shared is all that the wire and the worker have in common.
type shared struct {
	spec    Spec
	inbox   inbox
	outbox  outbox
	journal journal
	turns   *turns
	tasks   *tasks
}

func (s *series) newRun(spec Spec, isFinal bool) *run {
	both := &shared{
		spec:    spec,
		inbox:   inbox{spec: spec, onionSize: spec.shape().Size(), caps: s.caps},
		journal: journal{spec: spec, owed: s.profile.Owed(s.self), log: s.caller.log},
		turns:   &s.turns,
		tasks:   &s.tasks,
	}
	wire := &wire{
		shared: both, self: s.self, member: s.Identity.Public(), transport: s.Transport, ledger: s.Ledger,
		calls: s.untilReturn, sending: make(chan struct{}, 1),
	}
	config := mix.Config{
		Directory: spec.Directory, Identity: s.Identity, Session: spec.Number,
		MessageSize: spec.MessageSize, Workers: s.Workers, PairwiseKeys: s.keys,
	}
	return &run{both, wire, &worker{shared: both, profile: s.profile, config: config, messages: s.messages}, isFinal}
}

// joinFirst joins a series' first Spec, and stops at any mistake. It forms the
// onions before the transport hears anything, so that nobody can time that.
func (r *run) joinFirst(ctx context.Context) error {
	if err := r.wire.checkNumber(ctx); err != nil {
		return err
	}
	if err := r.worker.formFirst(ctx); err != nil {
		return err
	}
	return r.wire.joinAtOnce(ctx)
}

// joinAndPlay runs any other session. The node may be watched by now, so the wire
// joins by the clock, whatever becomes of the messages. previousIsRead is closed
// when the caller has had the result of the session before.
func (r *run) joinAndPlay(ctx context.Context, c *caller, previousIsRead <-chan struct{}) error {
	if err := r.wire.checkNumber(ctx); err != nil {
		return err
	}
	opensAt := later(r.spec.opensLink(), r.spec.following(time.Now(), closing))
	// In the first round of the session before, or as soon after as the node is there.
	askAt := later(r.spec.when(1-r.spec.rounds(), callersTurn), r.spec.following(opensAt, callersTurn))
	mayAsk := func(ctx context.Context) {
		sleepUntil(ctx, askAt)
		if r.spec.rounds() == 1 {
			waitUntil(ctx, r.spec.when(0, resultIsRead), previousIsRead)
		}
		c.waitForTurn(ctx)
	}
	forming, cancel := context.WithCancel(ctx)
	defer cancel()
	formed := make(chan error, 1)
	r.tasks.start(func() { formed <- r.worker.formAhead(forming, mayAsk) })

	if err := r.wire.joinByClock(ctx, opensAt); err != nil {
		return err
	}
	return r.play(ctx, func(ctx context.Context) error {
		if err := <-formed; err != nil {
			return err
		}
		return r.worker.peel(ctx)
	})
}

// play runs the rounds of a session that has been joined, with work on the worker's
// side. It returns at a fixed time, so that the caller's next move does not show how
// long the peeling took.
func (r *run) play(ctx context.Context, work func(context.Context) error) error {
	hungUp := r.tasks.start(func() { r.wire.keepTime(ctx) })
	err := r.bound(ctx, work)
	r.outbox.leave()

	over := r.spec.following(time.Now(), opening) // early, after an abort
	if over.After(r.spec.end()) {
		over = r.spec.end()
	}
	waitUntil(ctx, later(over, time.Now()).Add(grace), hungUp)
	if ctx.Err() == nil && !isClosed(hungUp) {
		r.journal.faultf(0, "the transport is stuck")
	}
	if r.isFinal {
		return cmp.Or(err, sleepUntil(ctx, over))
	}
	yieldAt := r.spec.following(time.Now(), r.spec.resultShare())
	if err == nil && yieldAt.After(r.spec.end()) {
		r.journal.logf(0, "the result comes late, since peeling or closing the link was slow: lengthen the rounds")
	}
	return cmp.Or(err, sleepUntil(ctx, yieldAt))
}

// bound stops work that goes on well past the session's end, so that an overloaded
// series does not pile up. After the final session, nothing can.
func (r *run) bound(ctx context.Context, work func(context.Context) error) error {
	call := func(ctx context.Context) error {
		return r.tasks.call(ctx, func() error { return work(ctx) })
	}
	if r.isFinal {
		return call(ctx)
	}
	return byDeadline(ctx, r.spec.end().Add(max(r.spec.Round, grace)), "peel", call)
}
