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
// that alone, so the application must arrange it. For any other traffic, such as
// many senders to one recipient, see package noisy.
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
}

// Validate reports why p cannot run among that many parties, if it cannot.
func (p Params) Validate(parties int) error {
	if err := cmp.Or(engine.CheckHops("Hops", p.Hops), engine.CheckServers(p.Servers, parties)); err != nil {
		return fmt.Errorf("passive: %w", err)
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
type Party struct{ handle }

type handle = engine.Handle

// New returns a party for one session.
func New(c mix.Config, p Params) (*Party, error) { return engine.New[Party](c, p, p.join) }

// Start implements [mix.Party]. It takes at most one message. With none, the
// party sends ⊥ to itself.
func (p *Party) Start(msgs []mix.Message) ([]mix.Packet, error) { return engine.Of(p).Start(msgs) }

// Step implements [mix.Party].
func (p *Party) Step(received [][]byte) (mix.Output, error) { return engine.Of(p).Step(received) }

type rules struct {
	hops     int
	servers  []onion.PartyID // sorted
	isServer bool
}

func (p Params) join(_ mix.Config, self onion.PartyID) (engine.Rules, error) {
	return &rules{p.Hops, slices.Sorted(slices.Values(p.Servers)), slices.Contains(p.Servers, self)}, nil
}

func (r *rules) Encode() (string, []byte) {
	return "passive", engine.AppendUint32s(engine.AppendUint32s(nil, r.hops), r.servers...)
}

func (r *rules) Begin(e *engine.Engine, msgs []mix.Message) ([]engine.Route, error) {
	path := make([]onion.PartyID, r.hops, r.hops+1)
	for i := range path {
		path[i] = r.servers[e.IntN(len(r.servers))]
	}
	return e.OneMessage(msgs, path)
}

func (r *rules) Allows(round int, next onion.PartyID) bool {
	_, toServer := slices.BinarySearch(r.servers, next)
	return r.isServer && (toServer || round == r.hops)
}

func (*rules) EndRound(*engine.Engine, int, []onion.Result, *mix.Stats) ([]engine.Route, error) {
	return nil, nil
}
