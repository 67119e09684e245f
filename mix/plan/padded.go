package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

const paddedClaim = "This bounds what an adversary that sees every link, but into no party, can learn, " +
	"if encryption is ideal and the recipients form a permutation; one corrupt server voids it."

// branching checks p and returns B. The bound needs a path to be equally
// likely to take each link, which only the butterflies are known to ensure.
func (p paddedProtocol) branching(parties int) (int, error) {
	if err := p.Validate(parties); err != nil {
		return 0, err
	}
	top := p.Topology
	servers, height, branching := top.Servers(), top.Height(), 1
	if height > 1 {
		branching = int(math.Round(math.Pow(float64(servers), 1/float64(height-1))))
	}
	known, err := padded.Butterfly(branching, height)
	if err != nil || known != top {
		return 0, fmt.Errorf("plan: cannot bound the load on the links of topology %q, which is not a butterfly",
			top.Name())
	}
	return branching, nil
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

func (p paddedProtocol) fill(t Target) (err error) {
	given := p.PacketSize
	p.Servers, p.PacketSize = slices.Clone(p.Servers), cmp.Or(given, 1)
	if p.Topology == nil {
		p.Topology, err = padded.Complete(cmp.Or(len(p.Servers), t.defaultServers()))
		if err != nil {
			return err
		}
	}
	if len(p.Servers) == 0 {
		p.Servers = parties.First(max(0, min(p.Topology.Servers(), t.Parties)), nil)
	}
	branching, err := p.branching(t.Parties)
	if err != nil {
		return err
	}
	if t.Parties < 2 {
		return errAlone
	}
	// A packet that holds everybody's onion cannot overflow, so this succeeds.
	links := float64(len(p.Servers)) * float64(branching)
	need := least(1, t.Parties, func(k int) bool { return overflow(t, p.Topology.Height(), links, k) <= t.Delta })
	p.PacketSize = cmp.Or(given, need)
	if p.PacketSize < need {
		return unreachable("it needs packets of %d onions, not the %d given", need, given)
	}
	return nil
}

func (p paddedProtocol) evaluate(t Target) (Report, error) {
	branching, err := p.branching(t.Parties)
	if err != nil {
		return Report{}, err
	}
	parties, servers, height := float64(t.Parties), float64(len(p.Servers)), p.Topology.Height()
	links := servers * float64(branching)
	delta := overflow(t, height, links, p.PacketSize)
	toServers := parties + float64(height-1)*links*float64(p.PacketSize)
	cost := newCost(p.Onion(t.suite(), t.MessageSize), toServers/parties+1, toServers/servers/float64(height))
	return Report{Delta: delta, Terms: Terms{Overflow: delta}, Cost: cost, Claim: paddedClaim}, nil
}

func (p paddedProtocol) leastEpsilon(t Target) (float64, error) { return zeroOrNone(t, p) }

// delivered sums over the number of different servers on a path. Each link leads to
// a new one, unless it is the one in B that stays put.
func (p paddedProtocol) delivered(parties, absent int) (float64, error) {
	servers := len(p.Servers)
	branching, badTopology := p.branching(parties)
	allPresent, badCount := avoids(1, servers, absent)
	if err := cmp.Or(badTopology, badCount); err != nil {
		return 0, err
	}
	moves, share := stats.Dist{N: float64(p.Topology.Height() - 1), P: 1 - 1/float64(branching)}, 0.0
	for moved := range min(p.Topology.Height(), servers-absent) {
		share += math.Exp(moves.LogMass(float64(moved))) * allPresent
		allPresent *= float64(servers-absent-moved-1) / float64(servers-moved-1)
	}
	return min(1, share), nil
}
