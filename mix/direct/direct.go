// Package direct hides who writes to whom in a group, with no relays. It is ours,
// and not in "Practical and Provably Secure Onion Routing". In a session's one
// round, every party sends every party the same number of onions. Those that hold
// no message are dummies.
//
// Nothing of what honest parties write to each other shows, in any number of
// sessions, however many others are corrupt and whatever they drop. An absent party
// costs only its own mail. [docs/proofs.md] has the proof, which no person has
// refereed.
//
// A recipient that watches its links sees who wrote, and so does a thief of its key.
// A party's work grows with the size of the group.
//
// Never run a session number twice, or old messages can be delivered again. The proof
// asks three things of the caller:
//   - Take part, and send on time, whether or not you have a message.
//   - Give Start no message that it refuses, nor session's Run or a series' first Spec.
//     The party then sends nothing, which shows. Later in a series, a refused message
//     is dropped alone.
//   - Let nothing that others can see depend on honest parties' mail. Honest parties
//     may answer each other and send again, but only through bounded queues, one for
//     each recipient, and with no limit that senders share.
//
// [docs/operating.md] shows a group that runs for months.
//
// [docs/proofs.md]: https://github.com/ramson-project/ramson/blob/main/docs/proofs.md
// [docs/operating.md]: https://github.com/ramson-project/ramson/blob/main/docs/operating.md
package direct

import (
	"fmt"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// maxOnions is the most that a party may send in a session.
const maxOnions = 1 << 24

// Params are what all parties must agree on. Among N parties, each forms and peels
// N·Messages onions of one layer.
type Params struct {
	Messages int // the most that a party may send to each party; zero means one
}

func (p Params) messages() int { return max(p.Messages, 1) }

// Validate reports why p cannot run among that many parties, if it cannot.
func (p Params) Validate(parties int) error {
	if err := engine.CheckParties(parties); err != nil {
		return fmt.Errorf("direct: %w", err)
	}
	if p.Messages < 0 || p.Messages > maxOnions/parties {
		return fmt.Errorf("direct: Messages is %d, must be 0 to %d", p.Messages, maxOnions/parties)
	}
	return nil
}

// Onion returns the shape of a session's onions, which have one hop.
func (Params) Onion(s onion.Suite, messageSize int) onion.Params {
	return onion.Params{Suite: s, MaxHops: 1, MessageSize: messageSize}
}

// Profile implements [mix.Profiler].
func (p Params) Profile(parties int) mix.Profile {
	return mix.Profile{
		Name:        "direct",
		Encoding:    engine.AppendUint32s(nil, p.messages()),
		Messages:    p.messages(),
		Independent: true,
		Load:        func(int) float64 { return 0 },
		Owed:        engine.EachIsOwed(mix.Owed{Last: parties * p.messages(), Exact: true}),
	}
}

// NewParty is [New] for [mix.Protocol].
func (p Params) NewParty(c mix.Config) (mix.Party, error) { return engine.AsParty(New(c, p)) }

// A Party is a member of the group.
type Party struct{ hidden }

type hidden = engine.Hidden

// New returns a party for one session.
func New(c mix.Config, p Params) (*Party, error) {
	e, err := engine.New(c, p, p.join)
	if err != nil {
		return nil, err
	}
	return &Party{e}, nil
}

// Start implements [mix.Party]. It takes at most Messages messages for each party,
// and returns that many packets for each, itself included.
func (p *Party) Start(msgs []mix.Message) ([]mix.Packet, error) { return engine.Of(p).Start(msgs) }

// Step implements [mix.Party]. Its one call delivers.
func (p *Party) Step(received [][]byte) (mix.Output, error) { return engine.Of(p).Step(received) }

type rules struct {
	engine.PlainRelay // never called, since the only round is the last
	parties, each     int
}

func (p Params) join(c mix.Config, _ onion.PartyID) (engine.Rules, error) {
	return rules{parties: c.Directory.Len(), each: p.messages()}, nil
}

func (r rules) Begin(_ *engine.Engine, msgs []mix.Message) ([]engine.Route, error) {
	routes := make([]engine.Route, r.parties*r.each)
	for i := range routes {
		routes[i] = engine.Route{Path: []onion.PartyID{onion.PartyID(i / r.each)}, Dummy: true}
	}
	used := make([]int, r.parties)
	for i, m := range msgs {
		if used[m.To] == r.each {
			return nil, fmt.Errorf("direct: message %d is over the %d that Messages allows per recipient", i, r.each)
		}
		route := &routes[int(m.To)*r.each+used[m.To]]
		route.Body, route.Dummy = m.Body, false
		used[m.To]++
	}
	return routes, nil
}
