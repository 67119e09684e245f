package main

import (
	"flag"
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
)

// A protocol is a name and its parameters. They have no defaults, since the
// right ones depend on the network and the privacy target.
type protocol struct {
	name                      string
	hops, servers             int
	checkpoints, threshold    int
	branching, height, packet int
}

var parametersOf = map[string][]string{
	"active":  {"hops", "checkpoints", "threshold"},
	"passive": {"hops", "servers"},
	"padded":  {"branching", "height", "packet"},
}

func (p *protocol) define(f *flag.FlagSet) {
	f.StringVar(&p.name, "protocol", "active", "`name`: active (Π_a), passive (Π_p) or padded (Π_n, Π_n+)")
	f.IntVar(&p.hops, "hops", 0, "active, passive: `L` hops before the recipient")
	f.IntVar(&p.checkpoints, "checkpoints", 0, "active: expect `μ` checkpoints per round")
	f.IntVar(&p.threshold, "threshold", 0, "active: abort if more than `t` are missing in a round")
	f.IntVar(&p.servers, "servers", 0, "passive: the first `n` parties relay")
	f.IntVar(&p.branching, "branching", 0, "padded: `B` links out of each server; the first B^(H−1) parties relay")
	f.IntVar(&p.height, "height", 0, "padded: `H` servers on a path (2 is Π_n)")
	f.IntVar(&p.packet, "packet", 0, "padded: `k` onions on each link between servers")
}

// check wants all of the protocol's parameters, and no other's.
func (p *protocol) check(f *flag.FlagSet) error {
	own := parametersOf[p.name]
	if own == nil {
		return usagef("unknown -protocol %q: want active, passive or padded", p.name)
	}
	for _, name := range slices.Concat(parametersOf["active"], parametersOf["passive"], parametersOf["padded"]) {
		switch wanted := slices.Contains(own, name); {
		case wanted && !given(f, name):
			return usagef("-protocol %s needs -%s", p.name, name)
		case !wanted && given(f, name):
			return usagef("-protocol %s takes no -%s", p.name, name)
		}
	}
	return nil
}

// newParty returns the party, and the shape of its onions. From here on, the
// node does not know which protocol it runs.
func (p *protocol) newParty(c mix.Config) (party mix.Party, shape onion.Params, err error) {
	suite := c.Directory.Suite()
	switch p.name {
	case "active":
		params := active.Params{Hops: p.hops, Checkpoints: p.checkpoints, Threshold: p.threshold}
		party, err = active.New(c, params)
		return party, params.Onion(suite, c.MessageSize), err
	case "passive":
		params := passive.Params{Hops: p.hops}
		if params.Servers, err = firstOf(c.Directory.Len(), p.servers); err != nil {
			return nil, shape, err
		}
		party, err = passive.New(c, params)
		return party, params.Onion(suite, c.MessageSize), err
	}
	params := padded.Params{PacketSize: p.packet}
	if params.Topology, err = padded.Butterfly(p.branching, p.height); err != nil {
		return nil, shape, err
	}
	if params.Servers, err = firstOf(c.Directory.Len(), params.Topology.Servers()); err != nil {
		return nil, shape, err
	}
	party, err = padded.New(c, params)
	return party, params.Onion(suite, c.MessageSize), err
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
