// Package engine is the round machine under all the protocols. It forms, peels,
// drops what must be dropped, and shuffles. A protocol adds its [Rules]: which
// onions to start with, which next hops are allowed, and what to do when a round
// ends.
//
// testhook.go serves experiments alone. No other file has a switch for tests.
package engine

import (
	"errors"
	"fmt"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// Rules are one party's part in a protocol.
type Rules interface {
	// Begin returns the onions of round 1. The messages have been checked. If
	// it fails, it has changed nothing.
	Begin(e *Engine, msgs []mix.Message) ([]Route, error)

	// Allows reports whether an onion peeled in a round before the last may go
	// on to next, which is in the directory.
	Allows(round int, next onion.PartyID) bool

	// EndRound sees the onions about to be relayed after a round before the
	// last. It returns more onions to send with them, or an error that ends the
	// session.
	EndRound(e *Engine, round int, relayed []onion.Result, stats *mix.Stats) ([]Route, error)
}

// PlainRelay is for [Rules] to embed. It allows any next hop, and adds no onions.
type PlainRelay struct{}

func (PlainRelay) Allows(int, onion.PartyID) bool { return true }

func (PlainRelay) EndRound(*Engine, int, []onion.Result, *mix.Stats) ([]Route, error) {
	return nil, nil
}

// An Engine is one party in one session. It is a [mix.Party].
type Engine struct {
	shape     onion.Params // a session has MaxHops rounds
	rules     Rules
	directory *pki.Directory
	key       *onion.PrivateKey
	self      onion.PartyID
	workers   int
	digest    [32]byte
	random    random
	peel      func(onions [][]byte) ([]onion.Result, []error)

	beforeBatch func() error // see BeforeEachBatch

	round  int   // the one in progress, or 0 before Start
	failed error // what ended the session early
}

var errNoParty = errors.New("mix: party is missing: make one with its protocol's New")

// Start implements [mix.Party].
func (e *Engine) Start(msgs []mix.Message) ([]mix.Packet, error) {
	switch {
	case e == nil:
		return nil, errNoParty
	case e.failed != nil:
		return nil, e.failed
	case e.round != 0:
		return nil, errors.New("mix: Start was called twice")
	}
	for i, m := range msgs {
		if err := CheckMessage(i, m, e.directory.Len(), e.shape.MessageSize); err != nil {
			return nil, err
		}
	}
	routes, err := e.rules.Begin(e, msgs)
	if err != nil {
		return nil, err
	}
	send, err := e.form(1, routes)
	if err != nil {
		return nil, err
	}
	e.round = 1
	return shuffle(e, send), nil
}

// Step implements [mix.Party].
func (e *Engine) Step(received [][]byte) (mix.Output, error) {
	switch {
	case e == nil:
		return mix.Output{}, errNoParty
	case e.failed != nil:
		return mix.Output{}, e.failed
	case e.round == 0:
		return mix.Output{}, errors.New("mix: Step was called before Start")
	case e.round > e.shape.MaxHops:
		return mix.Output{}, errors.New("mix: Step was called after the last round")
	}
	var out mix.Output
	relayed, delivered, err := e.receive(received, &out.Stats)
	if err != nil {
		e.failed = fmt.Errorf("mix: the party left the session in round %d, with its onions unpeeled: %w", e.round, err)
		return mix.Output{}, e.failed
	}
	if e.round == e.shape.MaxHops {
		out.Delivered, out.Done = shuffle(e, delivered), true
	} else if out.Send, e.failed = e.relay(relayed, &out.Stats); e.failed != nil {
		return out, e.failed
	}
	e.round++
	return out, nil
}

// relay returns the packets for the next round.
func (e *Engine) relay(relayed []onion.Result, stats *mix.Stats) ([]mix.Packet, error) {
	routes, err := e.rules.EndRound(e, e.round, relayed, stats)
	if err != nil {
		return nil, err
	}
	added, err := e.form(e.round+1, routes)
	if err != nil {
		return nil, err
	}
	send := make([]mix.Packet, 0, len(relayed)+len(added))
	for _, r := range relayed {
		send = append(send, mix.Packet{To: r.Next, Onion: r.Onion})
	}
	return shuffle(e, append(send, added...)), nil
}
