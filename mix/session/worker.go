package session

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// A worker is the side of one session that has the secrets. It takes its turn after
// the [wire], and all that it gives the wire goes through the outbox.
type worker struct {
	*shared
	profile  mix.Profile
	config   mix.Config
	messages func(Spec) ([]mix.Message, error)
	party    mix.Party
}

// formFirst forms the onions of a series' first Spec. Nobody has seen the node yet,
// so a bad message can still be a mistake that stops it.
func (w *worker) formFirst(ctx context.Context) error {
	return byDeadline(ctx, w.spec.opens(1), "start: the onions were not ready", func(ctx context.Context) error {
		messages, err := w.callMessages(ctx)
		if err != nil {
			return err
		}
		return w.tasks.call(ctx, func() (err error) {
			if w.party, err = w.spec.Protocol.NewParty(w.config); err != nil {
				return err
			}
			return w.form(ctx, messages)
		})
	})
}

// formAhead forms the onions of any other session. Whatever becomes of the
// messages, it leaves a party that can run. It asks for them once mayAsk returns.
func (w *worker) formAhead(ctx context.Context, mayAsk func(context.Context)) error {
	inTime, cancel := context.WithDeadline(ctx, w.spec.opens(1))
	defer cancel()
	messages, refusal := w.askForMessages(inTime, mayAsk)

	w.turns.waitToForm(inTime, w.spec)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var err error
	if w.party, err = w.spec.Protocol.NewParty(w.config); err != nil {
		return err
	}
	if refusal == nil {
		err = w.form(inTime, w.dropRefused(messages))
	}
	if err != nil && inTime.Err() == nil {
		refusal = err
	}
	if refusal != nil {
		w.journal.faultf(0, "sending none of this node's messages: %w", refusal)
		err = w.form(inTime, nil)
	}
	if err == nil || inTime.Err() == nil || ctx.Err() != nil || engine.Of(w.party) == nil {
		return err
	}
	w.journal.faultf(1, "%w to form the onions, and sent nothing", ErrLate)
	engine.Of(w.party).SkipStart()
	return nil
}

var (
	errNotAhead       = errors.New("they were not given a quarter of a round before the start")
	errNotWithinRound = errors.New("they were not given within a round")
)

func (w *worker) askForMessages(ctx context.Context, mayAsk func(context.Context)) ([]mix.Message, error) {
	ctx, cancel := context.WithDeadlineCause(ctx, w.spec.when(0, lastMessages), errNotAhead)
	defer cancel()
	mayAsk(ctx)
	ctx, cancel = context.WithTimeoutCause(ctx, w.spec.Round, errNotWithinRound)
	defer cancel()
	messages, err := w.callMessages(ctx)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return messages, err
}

func (w *worker) callMessages(ctx context.Context) ([]mix.Message, error) {
	if w.messages == nil {
		return nil, nil
	}
	return await(ctx, w.tasks, func() ([]mix.Message, error) { return w.messages(w.spec) }, nil)
}

// dropRefused keeps the messages that a protocol with independent recipients takes.
// Otherwise one message too many for Bob would make the answer to Eve vanish, and
// Eve would see that. Under other protocols, messages are sent or dropped together.
func (w *worker) dropRefused(messages []mix.Message) []mix.Message {
	if !w.profile.Independent {
		return messages
	}
	var kept []mix.Message
	var refusals []error
	taken := map[onion.PartyID]int{}
	for i, m := range messages {
		err := engine.CheckMessage(i, m, w.spec.Directory.Len(), w.spec.MessageSize)
		if err == nil && taken[m.To] == w.profile.Messages {
			err = fmt.Errorf("message %d is over the limit of %d for one recipient", i, w.profile.Messages)
		}
		if err != nil {
			refusals = append(refusals, err)
			continue
		}
		taken[m.To]++
		kept = append(kept, m)
	}
	if len(refusals) > 0 {
		w.journal.faultf(0, "dropped %d of this node's messages, and kept the others: %w", len(refusals), refusals[0])
	}
	return kept
}

func (w *worker) form(ctx context.Context, messages []mix.Message) error {
	w.beforeEachBatch(func() error { return w.turns.waitToForm(ctx, w.spec) })
	packets, err := w.party.Start(messages)
	if err == nil {
		w.offer(1, packets)
	}
	return err
}

// beforeEachBatch does nothing to an importer's party, which cannot be paused.
func (w *worker) beforeEachBatch(f func() error) {
	if e := engine.Of(w.party); e != nil {
		e.BeforeEachBatch(f)
	}
}

// peel takes the party through the rounds. Peeling that overruns pauses for the wire
// and goes on, since to stop would end the session.
func (w *worker) peel(ctx context.Context) error {
	w.beforeEachBatch(func() error { return w.turns.waitToPeel(ctx) })
	last := w.spec.rounds()
	for round := 1; round <= last; round++ {
		release := w.turns.book(forPeeling, w.spec.closes(round), w.spec.opens(round+1))
		out, err := w.peelRound(ctx, round)
		release()
		if err != nil {
			return err
		}
		if out.Done || round == last {
			break
		}
		w.offer(round+1, out.Send)
	}
	if late := time.Since(w.spec.end()); late > 0 {
		w.journal.faultf(last, "%w to finish peeling by %v", ErrLate, late.Round(time.Microsecond))
	}
	return nil
}

func (w *worker) peelRound(ctx context.Context, round int) (mix.Output, error) {
	if err := w.journal.wakeAt(ctx, round, "close", w.spec.closes(round)); err != nil {
		return mix.Output{}, err
	}
	onions, arrivals := w.inbox.take()
	if err := w.turns.waitToPeel(ctx); err != nil {
		return mix.Output{}, err
	}
	out, err := w.party.Step(onions)
	w.journal.noteRound(round, out, arrivals)
	return out, err
}

// offer leaves a round's packets for the wire, unless they were due already: to send
// as soon as they are ready would show how long the work took.
func (w *worker) offer(round int, packets []mix.Packet) {
	due := w.spec.due(round)
	if !w.outbox.put(round, packets, due) {
		late := time.Since(due).Round(time.Microsecond)
		w.journal.faultf(round, "%w to send by %v, and sent nothing", ErrLate, late)
	}
}
