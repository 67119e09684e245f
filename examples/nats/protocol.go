package main

import (
	"flag"
	"slices"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
)

// A protocol is a name and its parameters. Those that bear on privacy have no
// defaults, since the right ones depend on the network and the target.
type protocol struct {
	name                      string
	hops, servers             int
	collector                 int
	collects                  bool // whether there is a collector
	noise, messages           int
	checkpoints, threshold    int
	branching, height, packet int
}

var parametersOf = map[string][]string{
	"direct":  {"messages"},
	"noisy":   {"hops", "noise", "messages"},
	"active":  {"hops", "checkpoints", "threshold"},
	"passive": {"hops", "servers", "collector"},
	"padded":  {"branching", "height", "packet"},
}

var optional = []string{"messages", "collector"}

func (p *protocol) define(f *flag.FlagSet) {
	f.StringVar(&p.name, "protocol", "active",
		"`name`: direct, noisy (Π_ν), active (Π_a), passive (Π_p) or padded (Π_n, Π_n+)")
	number.Var(f, &p.hops, "hops", 0, "noisy, active, passive: `L` hops before the recipient")
	number.Var(f, &p.noise, "noise", 0, "noisy: each party adds `ν` dummies in each round")
	number.Var(f, &p.messages, "messages", 1, "noisy: a party may send `B` messages in a session; direct: B to each party")
	number.Var(f, &p.checkpoints, "checkpoints", 0, "active: expect `μ` checkpoints per round")
	number.Var(f, &p.threshold, "threshold", 0, "active: abort if more than `t` are missing in a round")
	number.Var(f, &p.servers, "servers", 0, "passive: the first `n` parties relay")
	number.Var(f, &p.collector, "collector", 0, "passive: all write to this `party`, which is left out of the servers")
	number.Var(f, &p.branching, "branching", 0, "padded: `B` links out of each server; the first B^(H−1) parties relay")
	number.Var(f, &p.height, "height", 0, "padded: `H` servers on a path (2 is Π_n)")
	number.Var(f, &p.packet, "packet", 0, "padded: `k` onions on each link between servers")
}

// check wants all of the protocol's parameters, and no other's.
func (p *protocol) check(f *flag.FlagSet) error {
	own := parametersOf[p.name]
	if own == nil {
		return usagef("unknown -protocol %q: want direct, noisy, active, passive or padded", p.name)
	}
	all := slices.Concat(parametersOf["noisy"], parametersOf["active"], parametersOf["passive"], parametersOf["padded"])
	for _, name := range all {
		wanted := slices.Contains(own, name)
		switch {
		case wanted && !given(f, name) && !slices.Contains(optional, name):
			return usagef("-protocol %s needs -%s", p.name, name)
		case !wanted && given(f, name):
			return usagef("-protocol %s takes no -%s", p.name, name)
		}
	}
	p.collects = given(f, "collector")
	return nil
}

// params returns the protocol for that many members. From here on, the node does
// not know which one it runs.
func (p *protocol) params(members int) (mix.Protocol, error) {
	switch p.name {
	case "direct":
		return direct.Params{Messages: p.messages}, nil
	case "noisy":
		return p.noisyParams(), nil
	case "active":
		return active.Params{Hops: p.hops, Checkpoints: p.checkpoints, Threshold: p.threshold}, nil
	case "passive":
		return p.passiveParams(members)
	}
	return p.paddedParams(members)
}

func (p *protocol) noisyParams() noisy.Params {
	return noisy.Params{Hops: p.hops, Noise: p.noise, Messages: p.messages}
}

func (p *protocol) passiveParams(members int) (mix.Protocol, error) {
	params, candidates := passive.Params{Hops: p.hops}, members
	if p.collects {
		if p.collector < 0 || p.collector >= members {
			return nil, usagef("-collector must be a party from 0 to %d", members-1)
		}
		params.Collector = new(onion.PartyID(p.collector))
		candidates--
	}
	err := checkServers(p.servers, candidates)
	if err != nil {
		return nil, err
	}
	params.Servers = parties.First(p.servers, params.Collector)
	return params, nil
}

func (p *protocol) paddedParams(members int) (mix.Protocol, error) {
	topology, err := padded.Butterfly(p.branching, p.height)
	if err != nil {
		return nil, err
	}
	err = checkServers(topology.Servers(), members)
	if err != nil {
		return nil, err
	}
	return padded.Params{Topology: topology, Servers: parties.First(topology.Servers(), nil), PacketSize: p.packet}, nil
}

func checkServers(servers, candidates int) error {
	if servers < 1 || servers > candidates {
		return usagef("%d servers, but the directory allows 1 to %d", servers, candidates)
	}
	return nil
}

// profile describes the protocol of a valid Spec.
func profile(s session.Spec) mix.Profile { return s.Protocol.(mix.Profiler).Profile(s.Directory.Len()) }
