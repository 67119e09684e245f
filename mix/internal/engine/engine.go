// Package engine is the round machine under all the protocols. It forms, peels,
// drops what must be dropped, and shuffles. A protocol adds its [Rules]: which
// onions to start with, which next hops are allowed, and what to do when a round
// ends.
package engine

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A Protocol is what all parties of a session must agree on, besides the Config.
type Protocol struct {
	Name   string
	Params []byte       // an unambiguous encoding of the parameters
	Onion  onion.Params // a session has MaxHops rounds
}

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

// An Engine is one party in one session. It is a [mix.Party].
type Engine struct {
	Hooks

	protocol  onion.Params
	rules     Rules
	directory *pki.Directory
	key       *onion.PrivateKey
	self      onion.PartyID
	workers   int
	digest    [32]byte
	random    *rand.Rand

	round  int   // the one in progress, or 0 before Start
	failed error // what ended the session early
}

// Self checks c, and returns the party's ID.
func Self(c mix.Config) (onion.PartyID, error) {
	if c.Workers < 0 {
		return 0, fmt.Errorf("mix: Workers is %d, must not be negative", c.Workers)
	}
	return c.Identity.ID(c.Directory)
}

// New returns a party that has not started. self comes from [Self].
func New(c mix.Config, self onion.PartyID, p Protocol, rules Rules) (*Engine, error) {
	if err := p.Onion.Validate(); err != nil {
		return nil, err
	}
	return &Engine{
		protocol:  p.Onion,
		rules:     rules,
		directory: c.Directory,
		key:       c.Identity.OnionKey(),
		self:      self,
		workers:   c.Workers,
		digest:    sessionDigest(c, p),
		random:    rand.New(systemSource{}),
	}, nil
}

// AsParty returns what a protocol's New returned as a [mix.Party], which is nil
// on an error, where a nil pointer in an interface would not be.
func AsParty[P mix.Party](party P, err error) (mix.Party, error) {
	if err != nil {
		return nil, err
	}
	return party, nil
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
		if e.directory.Member(m.To) == nil {
			return nil, fmt.Errorf("mix: message %d: its recipient is not among the %d parties", i, e.directory.Len())
		}
		if len(m.Body) > e.protocol.MessageSize {
			return nil, fmt.Errorf("mix: message %d has %d bytes, over MessageSize (%d)", i, len(m.Body), e.protocol.MessageSize)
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
	case e.round > e.protocol.MaxHops:
		return mix.Output{}, errors.New("mix: Step was called after the last round")
	}
	var out mix.Output
	relayed, delivered, err := e.receive(received, &out.Stats)
	if err != nil {
		e.failed = fmt.Errorf("mix: the party left the session in round %d, since it cannot peel: %w", e.round, err)
		return mix.Output{}, e.failed
	}
	if e.round == e.protocol.MaxHops {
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
