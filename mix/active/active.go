// Package active is Π_a from "Practical and Provably Secure Onion Routing".
// Every party is a user and a server. Beside its messages it sends dummy onions
// that other parties expect at secret checkpoints, and it aborts when too many of
// those that it expects do not come.
//
// It aims at differential privacy for a message between two honest parties,
// against an adversary that sees every link, controls a fixed share of the
// parties, and drops, delays or copies onions. The ε and δ that package plan
// gives are modelled, not proved. They are for one message more or less, though
// parties may send any number. Evaluate stored parameters again, since earlier
// versions gave some of them too small a δ. The adversary can always force an
// abort, and learns something from whether it comes. Drops in the last round go
// unseen.
//
// Package noisy makes the same promise with a proof, for far less traffic. Choose
// Π_a to run the paper's protocol, or to be told of drops. [docs/security.md]
// compares them.
//
// [docs/security.md]: https://github.com/ramson-project/ramson/blob/main/docs/security.md
package active

import (
	"fmt"
	"math"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// Params are what all parties must agree on. A party forms about
// Checkpoints·Hops dummy onions, of Hops+1 layers each.
type Params struct {
	Hops        int // the paper's L: a session has Hops+1 rounds
	Checkpoints int // μ = α·log²λ: how many a party expects per round, on average
	// Threshold is t: a party aborts if more are missing in one round. At 0, the
	// absence of an abort can betray a message: see package plan. A threshold that
	// no round can exceed turns the defence off: a round has about Checkpoints to
	// miss, so well above that a party never aborts, whatever is dropped. Validate
	// accepts it, and only package plan can tell you what it costs.
	Threshold int
}

// Validate reports why p cannot run among that many parties, if it cannot.
func (p Params) Validate(parties int) error {
	if err := engine.CheckHops("Hops", p.Hops); err != nil {
		return fmt.Errorf("active: %w", err)
	}
	if p.Threshold < 0 || p.Threshold > math.MaxInt32 {
		return fmt.Errorf("active: Threshold is %d, must be 0 to %d", p.Threshold, math.MaxInt32)
	}
	return p.checkpoints(parties).Validate()
}

func (p Params) checkpoints(parties int) checkpoint.Params {
	return checkpoint.Params{Parties: parties, Rounds: p.Hops, Checkpoints: p.Checkpoints}
}

// Onion returns the shape of a session's onions. Its MaxHops is the number of
// rounds.
func (p Params) Onion(s onion.Suite, messageSize int) onion.Params {
	return onion.Params{Suite: s, MaxHops: p.Hops + 1, NonceSize: checkpoint.NonceSize, MessageSize: messageSize}
}

// Profile implements [mix.Profiler]. Π_a sets no limit on messages, so Load has one
// from each party.
func (p Params) Profile(int) mix.Profile {
	dummies := float64(p.Checkpoints) * float64(p.Hops)
	return mix.Profile{
		Name:         "active",
		Encoding:     engine.AppendUint32s(nil, p.Hops, p.Checkpoints, p.Threshold),
		PairwiseKeys: true,
		Load:         func(int) float64 { return 1 + dummies },
		Owed:         engine.EachIsOwed(mix.Owed{Last: engine.Fewest(dummies, 2)}), // a pair makes two at a time
	}
}

// NewParty is [New] for [mix.Protocol].
func (p Params) NewParty(c mix.Config) (mix.Party, error) { return engine.AsParty(New(c, p)) }

// A Party is a user and a server.
type Party struct{ hidden }

type hidden = engine.HiddenWithDoor

// New returns a party for one session. It works out the party's checkpoints, in
// time that grows with the number of parties.
func New(c mix.Config, p Params) (*Party, error) {
	e, err := engine.New(c, p, p.join)
	if err != nil {
		return nil, err
	}
	return &Party{engine.WithDoor(e)}, nil
}

// Start implements [mix.Party]. It takes any number of messages, and forms all
// of the session's onions: call it well before round 1.
func (p *Party) Start(msgs []mix.Message) ([]mix.Packet, error) { return engine.Of(p).Start(msgs) }

// Step implements [mix.Party]. When more than Threshold of the round's
// checkpoints are missing, it returns a [*mix.AbortError].
func (p *Party) Step(received [][]byte) (mix.Output, error) { return engine.Of(p).Step(received) }

type rules struct {
	Params
	engine.PlainRelay
	self     onion.PartyID
	schedule []checkpoint.Checkpoint
	tally    *checkpoint.Tally
}

func (p Params) join(c mix.Config, self onion.PartyID) (_ engine.Rules, err error) {
	if c.PairwiseKeys == nil {
		if c.PairwiseKeys, err = c.Identity.PairwiseKeys(c.Directory); err != nil {
			return nil, err
		}
	}
	keys, err := c.PairwiseKeys.For(c.Identity, c.Directory)
	if err != nil {
		return nil, err
	}
	schedule, err := checkpoint.Schedule(p.checkpoints(c.Directory.Len()), c.Session, self, keys)
	if err != nil {
		return nil, err
	}
	return &rules{Params: p, self: self, schedule: schedule, tally: checkpoint.NewTally(schedule)}, nil
}

func (r *rules) Begin(e *engine.Engine, msgs []mix.Message) ([]engine.Route, error) {
	routes, err := e.Dummies(len(msgs)+len(r.schedule), r.Hops+1)
	if err != nil {
		return nil, err
	}
	for i, m := range msgs {
		routes[i].Path[r.Hops] = m.To
		routes[i].Body, routes[i].Dummy = m.Body, false
	}
	for i, c := range r.schedule {
		route := &routes[len(msgs)+i]
		route.Nonce, route.NonceAt = c.Nonce[:], c.Round-1
		route.Path[route.NonceAt] = c.Peer
	}
	return routes, nil
}

func (r *rules) EndRound(
	_ *engine.Engine, round int, relayed []onion.Result, stats *mix.Stats,
) ([]engine.Route, error) {
	for i := range relayed {
		r.tally.Observe(round, relayed[i].Nonce)
	}
	expected, missing := r.tally.Count(round)
	stats.CheckpointsExpected, stats.CheckpointsMissing = expected, missing
	if missing > r.Threshold {
		return nil, &mix.AbortError{Round: round, Expected: expected, Missing: missing, Threshold: r.Threshold}
	}
	return nil, nil
}
