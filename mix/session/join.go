package session

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/pki"
)

// A run is one node in one session.
type run struct {
	*series
	spec    Spec
	party   mix.Party
	packets []mix.Packet // for the next round
	inbox   inbox
	link    Link
	sending chan struct{} // holds a token while a Send is under way
	outcome outcome
}

func (s *series) newRun(spec Spec) *run {
	return &run{
		series:  s,
		spec:    spec,
		inbox:   inbox{onionSize: spec.shape().Size(), caps: s.caps},
		sending: make(chan struct{}, 1),
	}
}

// joinNow joins a node's first session. It forms the onions before the transport
// hears anything, so that nobody can time that and count the messages.
func (r *run) joinNow(ctx context.Context) error {
	if err := r.admit(ctx); err != nil {
		return err
	}
	messages, err := r.ask(ctx)
	if err != nil {
		return err
	}
	if err := r.newParty(ctx); err != nil {
		return err
	}
	if r.packets, err = r.party.Start(messages); err != nil {
		return err
	}
	if err := r.open(ctx); err != nil {
		return err
	}
	return r.commit(ctx, nil)
}

// joinAhead joins a session while the one before it runs. By now the node is
// being watched, so whether and when it joins must not depend on its messages.
func (r *run) joinAhead(ctx context.Context) error {
	if err := r.admit(ctx); err != nil {
		return err
	}
	formed := make(chan error, 1)
	r.tasks.Go(func() { formed <- r.formRegardless(ctx) })

	for err := r.open(ctx); err != nil; err = r.open(ctx) {
		if sleepUntil(ctx, time.Now().Add(r.spec.Round/2)) != nil || r.late() != nil {
			return errors.Join(ctx.Err(), r.late(), err)
		}
	}
	// As late as a slow disk allows, so that a node that dies before then keeps the number.
	sleepUntil(ctx, r.spec.opens(1).Add(-max(r.spec.Round, time.Second))) // commit sees a cancellation
	return r.commit(ctx, formed)
}

// formRegardless falls back on cover traffic alone.
func (r *run) formRegardless(ctx context.Context) error {
	if err := r.newParty(ctx); err != nil {
		return err
	}
	oneRound, cancel := context.WithTimeoutCause(ctx, r.spec.Round, errors.New("they were not given within a round"))
	defer cancel()
	messages, err := r.ask(oneRound)
	if err == nil {
		r.packets, err = r.party.Start(messages)
	} else if oneRound.Err() != nil {
		err = context.Cause(oneRound)
	}
	if err == nil || ctx.Err() != nil {
		return err
	}
	r.faultf(0, "sending none of this node's messages: %w", err)
	r.packets, err = r.party.Start(nil)
	return err
}

// admit refuses a session that the node must sit out.
func (r *run) admit(ctx context.Context) error {
	if err := r.consult(ctx, r.Ledger.Check); err != nil {
		return err
	}
	return r.late()
}

func (r *run) late() error {
	if late := time.Since(r.spec.opens(1)); late >= 0 {
		return fmt.Errorf("%w to start by %v", ErrLate, late.Round(time.Millisecond))
	}
	return nil
}

func (r *run) consult(ctx context.Context, ledger func(*pki.Member, uint64) error) error {
	_, err := await(ctx, &r.tasks, func() (struct{}, error) { return struct{}{}, ledger(r.Identity.Public(), r.spec.Number) }, nil)
	return err
}

func (r *run) ask(ctx context.Context) ([]mix.Message, error) {
	if r.messages == nil {
		return nil, nil
	}
	return await(ctx, &r.tasks, func() ([]mix.Message, error) { return r.messages(r.spec) }, nil)
}

func (r *run) newParty(ctx context.Context) (err error) {
	r.party, err = r.spec.Protocol.NewParty(mix.Config{
		Directory:    r.spec.Directory,
		Identity:     r.Identity,
		Session:      r.spec.Number,
		MessageSize:  r.spec.MessageSize,
		Workers:      r.Workers,
		PairwiseKeys: r.keys,
	})
	if e := engine.Of(r.party); e != nil {
		e.BeforeEachBatch(ctx.Err)
	}
	return err
}

// open gets a link that can carry this session's onions, before the start.
func (r *run) open(ctx context.Context) (err error) {
	inTime, cancel := context.WithDeadline(ctx, r.spec.opens(1))
	defer cancel()
	r.link, err = await(inTime, &r.tasks, func() (Link, error) {
		link, err := r.Transport.Open(inTime, r.spec, r.self, r.inbox.add)
		if err != nil {
			return nil, err
		}
		if _, err := perBundle(link, r.inbox.onionSize); err != nil {
			link.Close()
			return nil, err
		}
		return link, nil
	}, func(link Link) { link.Close() })
	if err != nil && ctx.Err() == nil && inTime.Err() != nil {
		return fmt.Errorf("%w to start: the onions or the transport were not ready", ErrLate)
	}
	return err
}

// commit claims the number, and waits for the onions if they are still being
// formed. It comes after every check, and before anything is sent or peeled.
func (r *run) commit(ctx context.Context, formed <-chan error) error {
	err := r.consult(ctx, r.Ledger.Claim)
	if err == nil && formed != nil {
		err = <-formed
	}
	if err != nil {
		r.tasks.Go(func() { r.link.Close() })
		return err
	}
	r.logf(0, "joined: %d rounds of %v, starting in %v", r.spec.rounds(), r.spec.Round, time.Until(r.spec.opens(1)).Round(time.Millisecond))
	return nil
}
