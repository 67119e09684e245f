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
	choose: choosePadded,
}

func choosePadded(r request) (setup, error) {
	t, err := r.statisticalTarget()
	if err != nil {
		return setup{}, err
	}
	topology, err := butterfly(r, r.serversOf(t.Parties))
	if err != nil {
		return setup{}, err
	}
	p := padded.Params{Topology: topology, Servers: parties.First(topology.Servers(), nil)}
	p.PacketSize = max(r.packet, r.leastByHand(t))
	if p.PacketSize == 0 {
		p, _, err = plan.Plan(t, p)
	}
	if err != nil {
		return setup{}, err
	}
	s, err := newSetup(r, t, p)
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
	case !r.typed["corrupt"] || t.Corrupt == 0:
	case r.command == "attack":
		s.warnings = []string{"-corrupt is not used: no attack here corrupts a party of -protocol padded"}
	default:
		s.warnings = []string{"-corrupt is not met: -protocol padded promises nothing against a corrupt server"}
	}
	s.warnings, s.passiveOnly = append(s.warnings, r.lossWarnings()...), true
	return s, err
}

// butterfly returns the one that the flags ask for: without -branching, the widest with at most that many servers.
func butterfly(r request, servers int) (padded.Topology, error) {
	height, branching := cmp.Or(r.height, 2), r.branching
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
