// Package padded is Π_n and Π_n+ from "Practical and Provably Secure Onion
// Routing". Each user sends exactly one onion along a random path of a
// [Topology], and the servers pad every link between them to the same number of
// onions. Π_n takes three rounds. Π_n+ takes more, for less load on a server.
//
// Unless a link overflows (package plan sizes packets against that), an
// adversary that only watches links sees the same whoever writes to whom. These
// protocols resist no other: a server sees which onions are padding.
//
// Privacy needs the recipients to form a permutation: every user gets exactly
// one onion, where a silent user counts as writing to itself. No party can check
// that alone, so the application must arrange it: [docs/security.md] says how.
//
// [docs/security.md]: https://github.com/ramson-project/ramson/blob/main/docs/security.md
package padded

import (
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// NewParty is [New] for [mix.Protocol].
func (p Params) NewParty(c mix.Config) (mix.Party, error) { return engine.AsParty(New(c, p)) }

// A Party is a user, and also a server if it is among the Servers.
type Party struct{ hidden }

type hidden = engine.HiddenWithDoor

// New returns a party for one session. It keeps p's Topology.
func New(c mix.Config, p Params) (*Party, error) {
	e, err := engine.New(c, p, p.join)
	if err != nil {
		return nil, err
	}
	return &Party{engine.WithDoor(e)}, nil
}

// Start implements [mix.Party]. It takes at most one message. With none, the
// party sends ⊥ to itself. It fails if the Topology draws a path that leaves its
// links.
func (p *Party) Start(msgs []mix.Message) ([]mix.Packet, error) { return engine.Of(p).Start(msgs) }

// Step implements [mix.Party]. A link with more than PacketSize real onions
// carries them all, with no padding, and counts in [mix.Stats.Overflows].
func (p *Party) Step(received [][]byte) (mix.Output, error) { return engine.Of(p).Step(received) }

type rules struct {
	Params
	self     onion.PartyID
	height   int
	isServer bool
	next     [][]onion.PartyID // as Params.links returns them
}

func (p Params) join(_ mix.Config, self onion.PartyID) (_ engine.Rules, err error) {
	p.Servers = slices.Clone(p.Servers)
	r := &rules{Params: p, self: self, height: p.Topology.Height()}
	if server := slices.Index(p.Servers, self); server >= 0 {
		r.isServer = true
		r.next, err = p.links(server)
	}
	return r, err
}

func (r *rules) Begin(e *engine.Engine, msgs []mix.Message) ([]engine.Route, error) {
	servers := r.Topology.Path(e.IntN)
	path, err := r.parties(servers)
	if err != nil {
		return nil, err
	}
	if len(path) != r.height {
		return nil, fmt.Errorf("padded: the topology drew a path of %d servers, but its height is %d",
			len(path), r.height)
	}
	// A server drops an onion that leaves its links, and tells nobody. The error
	// leaves the servers out, since a path is a secret.
	for round := 1; round < r.height; round++ {
		if !slices.Contains(r.Topology.Links(round, servers[round-1]), servers[round]) {
			return nil, fmt.Errorf("padded: the topology drew a path that leaves its links after round %d", round)
		}
	}
	return engine.OneMessage(msgs, path, r.self)
}

func (r *rules) Allows(round int, next onion.PartyID) bool {
	if !r.isServer || round == r.height {
		return r.isServer
	}
	_, linked := slices.BinarySearch(r.next[round-1], next)
	return linked
}

// EndRound pads with real onions: random bytes would show, since an onion starts
// with a point on the curve.
func (r *rules) EndRound(
	_ *engine.Engine, round int, relayed []onion.Result, stats *mix.Stats,
) ([]engine.Route, error) {
	if !r.isServer || round == r.height {
		return nil, nil
	}
	links := r.next[round-1]
	load := make([]int, len(links))
	for i := range relayed {
		link, _ := slices.BinarySearch(links, relayed[i].Next)
		load[link]++
	}
	padding := make([]engine.Route, 0, max(0, len(links)*r.PacketSize-len(relayed)))
	for link, n := range load {
		if n > r.PacketSize {
			stats.Overflows++
		}
		for range r.PacketSize - n {
			padding = append(padding, engine.Route{Path: links[link : link+1], Dummy: true})
		}
	}
	stats.Padding = len(padding)
	return padding, nil
}
