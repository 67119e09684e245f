// Package passive is Π_p from "Practical and Provably Secure Onion Routing":
// each user sends exactly one onion, through servers drawn uniformly.
//
// With enough hops, it hides who wrote to whom from an adversary that sees every
// link and looks inside a share of the servers. Plan them with package plan's
// Target.Permutations, which is for the paper's full definition. A Target with
// neither that nor Meeting gives enough only for an adversary that does not know
// the other users' recipients. Π_p does not resist one that drops onions: whoever
// drops a user's onion sees who goes without.
//
// Privacy needs the recipients to form a permutation: every user gets exactly
// one onion, where a silent user counts as writing to itself. No party can check
// that alone, so the application must arrange it. For any other traffic, see
// package noisy.
//
// # Anonymous collection
//
// With [Params.Collector], everyone writes to one party, as in a survey. The
// collector learns the messages but not who sent which, even if it is among the
// watched. That holds only while no onion is lost, so the collector must control
// neither the transport nor the directory, and no party may flood a server, the
// collector included. This use and its proof are ours, and no person has refereed it.
// [docs/security.md] has the limits.
//
// [docs/security.md]: https://github.com/ramson-project/ramson/blob/main/docs/security.md
package passive

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// Params are what all parties must agree on.
type Params struct {
	Hops    int             // the paper's L: a session has Hops+1 rounds
	Servers []onion.PartyID // the parties that relay, in any order

	// Collector, if not nil, gets every party's onion, a silent party's dummy too.
	// It may not be a server.
	Collector *onion.PartyID `json:",omitzero"`
}

// Validate reports why p cannot run among that many parties, if it cannot.
func (p Params) Validate(parties int) error {
	if err := cmp.Or(engine.CheckHops("Hops", p.Hops), engine.CheckServers(p.Servers, parties)); err != nil {
		return fmt.Errorf("passive: %w", err)
	}
	if p.Collector == nil {
		return nil
	}
	if uint64(*p.Collector) >= uint64(parties) || slices.Contains(p.Servers, *p.Collector) {
		return fmt.Errorf("passive: Collector is %d, must be one of the %d parties and no server",
			*p.Collector, parties)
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

// A Party is a user, and also a server if it is among the Servers.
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

// Start implements [mix.Party]. It takes at most one message. With none, the
// party sends ⊥ to itself, or to the Collector if there is one.
func (p *Party) Start(msgs []mix.Message) ([]mix.Packet, error) { return engine.Of(p).Start(msgs) }

// Step implements [mix.Party].
func (p *Party) Step(received [][]byte) (mix.Output, error) { return engine.Of(p).Step(received) }

type rules struct {
	engine.PlainRelay
	hops     int
	servers  []onion.PartyID // sorted
	isServer bool
	collects bool
	silentTo onion.PartyID // the collector, or else this party
}

func (p Params) join(_ mix.Config, self onion.PartyID) (engine.Rules, error) {
	r := &rules{hops: p.Hops, servers: p.sortedServers(), isServer: slices.Contains(p.Servers, self), silentTo: self}
	if p.Collector != nil {
		r.collects, r.silentTo = true, *p.Collector
	}
	return r, nil
}

func (p Params) sortedServers() []onion.PartyID { return slices.Sorted(slices.Values(p.Servers)) }

func (r *rules) Begin(e *engine.Engine, msgs []mix.Message) ([]engine.Route, error) {
	if len(msgs) > 0 && !r.mayReceive(msgs[0].To) {
		return nil, fmt.Errorf("passive: the message is not for the Collector, party %d", r.silentTo)
	}
	path := make([]onion.PartyID, r.hops, r.hops+1)
	for i := range path {
		path[i] = r.servers[e.IntN(len(r.servers))]
	}
	return engine.OneMessage(msgs, path, r.silentTo)
}

func (r *rules) mayReceive(party onion.PartyID) bool { return !r.collects || party == r.silentTo }

func (r *rules) Allows(round int, next onion.PartyID) bool {
	if round == r.hops {
		return r.isServer && r.mayReceive(next)
	}
	_, toServer := slices.BinarySearch(r.servers, next)
	return r.isServer && toServer
}
