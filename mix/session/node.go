package session

import (
	"context"
	"errors"
	"iter"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/pki"
)

// A Node is one party's own setup, of which the others need know nothing.
type Node struct {
	Identity  *pki.Identity // must be in the Spec's directory
	Transport Transport
	Ledger    Ledger

	// Workers is how many goroutines may form or peel for a session. Zero means
	// GOMAXPROCS.
	Workers int

	// Cap, if not nil, replaces [Spec.Cap]. Whatever arrives, a session buffers
	// no more than the caps of the open round and the next, beside the round
	// that it is peeling.
	Cap func(round int) int

	// Logf, if not nil, is told when a session is joined and of each fault as it
	// happens, in a few lines a round at most. It runs on the caller's goroutine.
	// Like [mix.Stats], what it is told is for the operator alone.
	Logf func(format string, args ...any)
}

// A Result is what a node has from one session.
type Result struct {
	Number    uint64
	Delivered [][]byte  // in random order
	Stats     mix.Stats // of all rounds together
}

// What a session's error may match under [errors.Is], beside [mix.ErrAborted],
// the context's error and the transport's. One error may match several.
var (
	// ErrUsed says that the node sat the session out, since it may have sent
	// under that number before.
	ErrUsed = errors.New("this identity has used this session number: sit the session out, and agree on a new number")

	// ErrLate says that the node was not ready for the start, and sat the
	// session out, or else that it was late in a round.
	ErrLate = errors.New("missed the deadline")

	// ErrLoss says that the session ran to its end, and that the Result has what
	// was delivered, but that the node saw a fault.
	ErrLoss = errors.New("messages may have been lost")

	// ErrMismatch says that most of a round's onions were invalid. Anyone who
	// can write to the node can cause that too.
	ErrMismatch = errors.New("the parties probably disagree on the Spec: compare its digest")
)

// Run takes part in one session, and returns when that ends. Call it before
// spec.Start, with time to form the onions. The number is claimed last, so a
// mistake in the Spec, the messages or the transport does not use it up.
//
// A nil error means that this node saw no fault. Onions may still have been
// lost elsewhere.
func (n Node) Run(ctx context.Context, spec Spec, messages []mix.Message) (result Result, err error) {
	for result, err = range n.Series(ctx, spec, 1, func(Spec) ([]mix.Message, error) { return messages, nil }) {
	}
	return result, err
}

// Series takes part in count sessions back to back: first, first.Next() and so
// on. It yields each one's outcome in order, as [Node.Run] would return it. Those
// that have begun or are used are sat out, so a node that restarts can make the
// same call again.
//
// Any other failure to join ends the series, if the node has yet to join one. After
// that only ctx or a break ends it early. Results wait for a slow loop, and the
// sessions go on. Do not stop because of what was delivered: that would show.
//
// messages, if not nil, gives what to send in a session. It is called on another
// goroutine as the session before starts, so that the onions are ready in time.
// It must not wait, or its calls may overlap. If it fails, takes over a round, or
// gives messages that the protocol refuses, the node runs that session without
// any, and its error says so. Nothing is carried over. Do not feed it from a queue:
// a message that delays or displaces another breaks the promise of privacy.
func (n Node) Series(ctx context.Context, first Spec, count int, messages func(Spec) ([]mix.Message, error)) iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		s := &series{Node: n, messages: messages, events: events{ready: make(chan struct{}, 1)}}
		defer s.tasks.wait()
		defer cancel()

		if err := s.setUp(ctx, first, count); err != nil {
			yield(Result{Number: first.Number}, err)
			return
		}
		for spec, left := first, count; left > 0; spec, left = spec.Next(), left-1 {
			r := s.newRun(spec)
			err := r.joinNow(ctx)
			if err == nil {
				s.tasks.Go(func() { s.schedule(ctx, r, left) })
				s.report(ctx, yield)
				return
			}
			if !yield(r.result(err)) || !errors.Is(err, ErrUsed) && !errors.Is(err, ErrLate) {
				return
			}
		}
	}
}
