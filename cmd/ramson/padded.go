package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/plan"
)

var paddedProtocol = protocol{
	own: []string{"servers", "branching", "height", "packet"}, ignored: []string{"epsilon"},
	delta: 0x1p-40, statistical: true, choose: choosePadded,
}

func choosePadded(r request) (setup, error) {
	topology, err := butterfly(r)
	if err != nil {
		return setup{}, err
	}
	p := padded.Params{Topology: topology, Servers: parties.First(topology.Servers(), nil)}
	p.PacketSize = max(r.packet, r.leastByHand())
	if p.PacketSize == 0 {
		p, _, err = plan.Plan(r.target, p)
	}
	if err != nil {
		return setup{}, err
	}
	s, err := newSetup(r, r.target, p)
	s.Servers, s.Branching, s.Height, s.Packet = topology.Servers(), 1, topology.Height(), p.PacketSize
	if s.Height > 1 {
		s.Branching = len(topology.Links(1, 0))
	}
	s.title = fmt.Sprintf("Π_n: %d parties, %d servers, k %d", s.Parties, s.Servers, s.Packet)
	if s.Height != 2 {
		s.title = fmt.Sprintf("Π_n+: %d parties, %d servers, B %d, H %d, k %d",
			s.Parties, s.Servers, s.Branching, s.Height, s.Packet)
	}
	s.Corrupt, s.against, s.terms = 0, "only the links watched", []term{{"overflow", s.report.Terms.Overflow}}
	switch {
	case !r.typed["corrupt"] || r.target.Corrupt == 0:
	case r.command == "attack":
		s.warning = "-corrupt is not used: no attack here corrupts a party of -protocol padded"
	default:
		s.warning = "-corrupt is not met: -protocol padded promises nothing against a corrupt server"
	}
	return s, err
}

// butterfly returns the one that the flags ask for: without -branching, the widest with at most its servers.
func butterfly(r request) (padded.Topology, error) {
	servers, height, branching := r.serverCount(), cmp.Or(r.height, 2), r.branching
	if branching == 0 {
		branching = int(math.Pow(float64(servers), 1/float64(max(1, height-1))) + 1e-6)
		if r.servers == 0 && height > 2 {
			branching = max(2, branching)
		}
	}
	topology, err := padded.Butterfly(branching, height)
	if err == nil && r.servers > 0 && topology.Servers() != servers {
		err = fmt.Errorf("-servers is %d, but a butterfly with branching %d and height %d has %d",
			servers, branching, height, topology.Servers())
	}
	return topology, err
}
