package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

const paddedClaim = "This bounds what an adversary that sees every link, but into no party, can learn, " +
	"if encryption is ideal and the recipients form a permutation; one corrupt server voids it."

// linksPerRound checks p and returns B^H. The bound needs a path to be equally
// likely to take each link, which only the butterflies are known to ensure.
func linksPerRound(t Target, p padded.Params) (float64, error) {
	if err := p.Validate(t.Parties); err != nil {
		return 0, err
	}
	top := p.Topology
	servers, height, branching := top.Servers(), top.Height(), 1
	if height > 1 {
		branching = int(math.Round(math.Pow(float64(servers), 1/float64(height-1))))
	}
	if known, err := padded.Butterfly(branching, height); err != nil || known != top {
		return 0, fmt.Errorf("plan: cannot bound the load on the links of topology %q, which is not a butterfly", top.Name())
	}
	return float64(servers) * float64(branching), nil
}

// overflow bounds the chance that in some session, some link has more onions to
// carry than fit in a packet.
func overflow(t Target, height int, links float64, packetSize int) float64 {
	if t.Parties < 2 {
		return 1 // whatever the links do, a lone party is not hidden
	}
	load := stats.Dist{N: float64(t.Parties), P: 1 / links}
	return chance(math.Log(t.sessions()*float64(height-1)*links) + load.LogAbove(packetSize))
}

func planPadded(t Target, given padded.Params) (p padded.Params, err error) {
	p = padded.Params{Topology: given.Topology, Servers: slices.Clone(given.Servers), PacketSize: cmp.Or(given.PacketSize, 1)}
	if p.Topology == nil {
		if p.Topology, err = padded.Complete(cmp.Or(len(p.Servers), t.defaultServers())); err != nil {
			return p, err
		}
	}
	if len(p.Servers) == 0 {
		p.Servers = firstParties(max(0, min(p.Topology.Servers(), t.Parties)))
	}
	links, err := linksPerRound(t, p)
	if err != nil {
		return p, err
	}
	if t.Parties < 2 {
		return p, unreachable("too few parties: one has nobody to hide among; add parties")
	}
	// A packet that holds everybody's onion cannot overflow, so this succeeds.
	need := least(1, t.Parties, func(k int) bool { return overflow(t, p.Topology.Height(), links, k) <= t.Delta })
	if p.PacketSize = cmp.Or(given.PacketSize, need); p.PacketSize < need {
		return p, unreachable("it needs packets of %d onions, not the %d given", need, p.PacketSize)
	}
	return p, nil
}

func evaluatePadded(t Target, p padded.Params) (Report, error) {
	links, err := linksPerRound(t, p)
	if err != nil {
		return Report{}, err
	}
	parties, height := float64(t.Parties), p.Topology.Height()
	delta := overflow(t, height, links, p.PacketSize)
	toServers := parties + float64(height-1)*links*float64(p.PacketSize)
	return Report{
		Delta: delta,
		Terms: Terms{Overflow: delta},
		Cost:  newCost(p.Onion(t.suite(), t.MessageSize), toServers/parties+1, toServers/float64(len(p.Servers))/float64(height)),
		Claim: paddedClaim,
	}, nil
}
