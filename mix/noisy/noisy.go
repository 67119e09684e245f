// Package noisy is Π_ν, in which the relays make the cover traffic. It is ours,
// and not in "Practical and Provably Secure Onion Routing". Every party is a user
// and a relay. It starts with a fixed number of onions, and after each round adds
// a fixed number of dummies to those that it relays. Cover that is made at the
// moment of mixing cannot be dropped first, so Π_ν needs no checkpoints and never
// aborts.
//
// It gives differential privacy for one message more or less between two honest
// parties, against an adversary that sees every link, controls a fixed share of
// the parties, and drops, delays or copies onions. The ε and δ that package plan
// gives are proved for ideal onions, in [docs/proofs.md]. No person has refereed
// that proof. A few drops go unseen, and a corrupt recipient can find a
// sender by dropping.
//
// The proof asks three things of the caller:
//   - Never run a session number twice, even after a crash. The bound for many
//     sessions also needs each to end before the next begins.
//   - Take part, and send on time, whether or not you have a message.
//   - Let no message delay or displace another, as a send queue would, and let
//     nothing that others can see depend on a delivery.
//
// [docs/proofs.md]: https://github.com/ramson-project/ramson/blob/main/docs/proofs.md
package noisy

import (
	"fmt"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// maxOnions is the most that Noise and Messages may each be.
const maxOnions = 1 << 24

// Params are what all parties must agree on. A party forms
// (B+ν)(L+1) + ν·L(L+1)/2 layers, and receives B + j·ν onions in round j, on
// average.
type Params struct {
	Hops  int // L: a session has Hops+1 rounds
	Noise int // ν: the dummies that a party adds to each round, at least 1

	// Messages is B, the most that a party may send in a session. Zero means one.
	// It is a capacity: the promise is for one message, not for B at once.
	Messages int
}

func (p Params) messages() int { return max(p.Messages, 1) }

// Validate reports why p cannot run among that many parties, if it cannot.
func (p Params) Validate(parties int) error {
	if err := engine.CheckHops("Hops", p.Hops); err != nil {
		return fmt.Errorf("noisy: %w", err)
	}
	switch {
	case p.Noise < 1 || p.Noise > maxOnions:
		return fmt.Errorf("noisy: Noise is %d, must be 1 to %d", p.Noise, maxOnions)
	case p.Messages < 0 || p.Messages > maxOnions:
		return fmt.Errorf("noisy: Messages is %d, must be 0 to %d", p.Messages, maxOnions)
	}
	if err := engine.CheckParties(parties); err != nil {
		return fmt.Errorf("noisy: %w", err)
	}
	return nil
}

// Onion returns the shape of a session's onions. Its MaxHops is the number of
// rounds.
func (p Params) Onion(s onion.Suite, messageSize int) onion.Params {
	return onion.Params{Suite: s, MaxHops: p.Hops + 1, MessageSize: messageSize}
}

// NewParty is [New] for [mix.Protocol].
func (p Params) NewParty(c mix.Config) (mix.Party, error) { return engine.AsParty(New(c, p)) }

// A Party is a user and a relay.
type Party struct{ hidden }

type hidden = engine.HiddenWithDoor

// New returns a party for one session.
func New(c mix.Config, p Params) (*Party, error) {
	e, err := engine.New(c, p, p.join)
	if err != nil {
		return nil, err
	}
	return &Party{engine.WithDoor(e)}, nil
}

// Start implements [mix.Party]. It takes at most Messages messages, and returns
// Messages+Noise packets however many it is given.
func (p *Party) Start(msgs []mix.Message) ([]mix.Packet, error) { return engine.Of(p).Start(msgs) }

// Step implements [mix.Party]. Before the last round it returns Noise packets
// more than it relays, even when nothing came.
func (p *Party) Step(received [][]byte) (mix.Output, error) { return engine.Of(p).Step(received) }

type rules struct {
	Params
	engine.PlainRelay
}

func (p Params) join(mix.Config, onion.PartyID) (engine.Rules, error) { return rules{Params: p}, nil }

func (r rules) Begin(e *engine.Engine, msgs []mix.Message) ([]engine.Route, error) {
	if len(msgs) > r.messages() {
		return nil, fmt.Errorf("noisy: %d messages, but Messages allows a party %d per session",
			len(msgs), r.messages())
	}
	routes, err := e.Dummies(r.messages()+r.Noise, r.Hops+1)
	if err != nil {
		return nil, err
	}
	for i, m := range msgs {
		routes[i].Path[r.Hops] = m.To
		routes[i].Body, routes[i].Dummy = m.Body, false
	}
	return routes, nil
}

// EndRound adds dummies with as many hops left as the onions that they hide.
func (r rules) EndRound(e *engine.Engine, round int, _ []onion.Result, stats *mix.Stats) ([]engine.Route, error) {
	stats.Padding = r.Noise
	return e.Dummies(r.Noise, r.Hops+1-round)
}
