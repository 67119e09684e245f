package main

import (
	"flag"
	"slices"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
)

// A protocol is a name and its parameters. Those that bear on privacy have no
// defaults, since the right ones depend on the network and the target.
type protocol struct {
	name                      string
	hops, servers             int
	noise, messages           int
	checkpoints, threshold    int
	branching, height, packet int
}

var parametersOf = map[string][]string{
	"noisy":   {"hops", "noise", "messages"},
	"active":  {"hops", "checkpoints", "threshold"},
	"passive": {"hops", "servers"},
	"padded":  {"branching", "height", "packet"},
}

func (p *protocol) define(f *flag.FlagSet) {
	f.StringVar(&p.name, "protocol", "active", "`name`: noisy (Π_ν), active (Π_a), passive (Π_p) or padded (Π_n, Π_n+)")
	number.Var(f, &p.hops, "hops", 0, "noisy, active, passive: `L` hops before the recipient")
	number.Var(f, &p.noise, "noise", 0, "noisy: each party adds `ν` dummies in each round")
	number.Var(f, &p.messages, "messages", 1, "noisy: a party may send `B` messages in a session")
	number.Var(f, &p.checkpoints, "checkpoints", 0, "active: expect `μ` checkpoints per round")
	number.Var(f, &p.threshold, "threshold", 0, "active: abort if more than `t` are missing in a round")
	number.Var(f, &p.servers, "servers", 0, "passive: the first `n` parties relay")
	number.Var(f, &p.branching, "branching", 0, "padded: `B` links out of each server; the first B^(H−1) parties relay")
	number.Var(f, &p.height, "height", 0, "padded: `H` servers on a path (2 is Π_n)")
	number.Var(f, &p.packet, "packet", 0, "padded: `k` onions on each link between servers")
}

// check wants all of the protocol's parameters, and no other's.
func (p *protocol) check(f *flag.FlagSet) error {
	own := parametersOf[p.name]
	if own == nil {
		return usagef("unknown -protocol %q: want noisy, active, passive or padded", p.name)
	}
	for _, name := range slices.Concat(parametersOf["noisy"], parametersOf["active"], parametersOf["passive"], parametersOf["padded"]) {
		switch wanted := slices.Contains(own, name); {
		case wanted && !given(f, name) && name != "messages":
			return usagef("-protocol %s needs -%s", p.name, name)
		case !wanted && given(f, name):
			return usagef("-protocol %s takes no -%s", p.name, name)
		}
	}
	return nil
}

// params returns the protocol for that many parties. From here on, the node does
// not know which one it runs.
func (p *protocol) params(parties int) (mix.Protocol, error) {
	switch p.name {
	case "noisy":
		return noisy.Params{Hops: p.hops, Noise: p.noise, Messages: p.messages}, nil
	case "active":
		return active.Params{Hops: p.hops, Checkpoints: p.checkpoints, Threshold: p.threshold}, nil
	case "passive":
		servers, err := firstOf(parties, p.servers)
		return passive.Params{Hops: p.hops, Servers: servers}, err
	}
	topology, err := padded.Butterfly(p.branching, p.height)
	if err != nil {
		return nil, err
	}
	servers, err := firstOf(parties, topology.Servers())
	return padded.Params{Topology: topology, Servers: servers, PacketSize: p.packet}, err
}

func firstOf(parties, servers int) (ids []onion.PartyID, err error) {
	if servers < 1 || servers > parties {
		return nil, usagef("%d servers, but the directory allows 1 to %d", servers, parties)
	}
	for id := range onion.PartyID(servers) {
		ids = append(ids, id)
	}
	return ids, nil
}
