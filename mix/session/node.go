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

	// Logf, if not nil, is told when a session is joined and of each fault, in a few
	// lines a round at most. It runs on the caller's goroutine, up to a round later.
	// If it falls a hundred lines behind, more are dropped.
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
// It refuses at once a Spec under which a node expects, in one round, over 2^25
// onions or 64 GiB of them (1 GiB on a 32-bit CPU).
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
// same call again, or skip ahead with [Spec.At].
//
// Any other failure to join first ends the series. After that only ctx or a break
// ends it early, and a break returns as the next round opens. Do not stop because
// of what was delivered: that would show.
//
// An outcome comes at a fixed time late in its session's last round, and the final
// one as its session ends. Outcomes wait for a slow loop, and the sessions go on.
// Keep the loop short: if it still has the CPU when a round opens, the send shows it.
//
// messages, if not nil, gives what to send in a session. It is called on another
// goroutine in the first round of the session before, so that the onions are ready
// in time. It must not wait, or its calls may overlap. If it fails, takes over a
// round, runs into the last quarter round before the start, or gives messages that
// the protocol refuses, the node runs that session without any, and its error says
// so. Nothing is carried over. Do not feed it from a queue: a message that delays or
// displaces another breaks the promise of privacy.
//
// Under a protocol with [mix.Profile.Independent], such as package direct's, a refused
// message after the first Spec is dropped alone, and each recipient may have a queue.
func (n Node) Series(
	ctx context.Context, first Spec, count int, messages func(Spec) ([]mix.Message, error),
) iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		c := &caller{
			first: first, logf: n.Logf, yield: yield, left: count,
			unwatched: make(chan struct{}), posted: make(chan struct{}, 1),
		}
		s := &series{Node: n, messages: messages, caller: c, untilReturn: ctx}
		defer s.tasks.wait()
		defer cancel()

		if err := s.setUp(ctx, first, count); err != nil {
			yield(Result{Number: first.Number}, err)
			return
		}
		s.run(ctx, first, count)
	}
}
