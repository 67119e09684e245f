package padded

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// maxBatch is the most onions that padding may make a server send in a round.
const maxBatch = 1 << 24

// Params are what all parties must agree on.
type Params struct {
	// Topology is [Complete] for Π_n and [Butterfly] for Π_n+. A session has
	// one round more than its height.
	Topology Topology

	// Servers has the party that plays each of the topology's servers.
	Servers []onion.PartyID

	// PacketSize is k, the number of onions on every link between servers in
	// every round. A server's links together take at most 2^24.
	PacketSize int
}

// Validate reports why p cannot run among that many parties, if it cannot.
func (p Params) Validate(parties int) error {
	if p.Topology == nil {
		return errors.New("padded: no Topology: set one from Complete or Butterfly " +
			"(JSON from an earlier version has none)")
	}
	if err := engine.CheckHops("the topology's height", p.Topology.Height()); err != nil {
		return fmt.Errorf("padded: %w", err)
	}
	switch n := p.Topology.Servers(); {
	case n > parties:
		return fmt.Errorf("padded: the topology has %d servers, more than the %d parties", n, parties)
	case n != len(p.Servers):
		return fmt.Errorf("padded: the topology has %d servers, but Servers lists %d", n, len(p.Servers))
	case p.PacketSize < 1 || p.PacketSize > maxBatch:
		return fmt.Errorf("padded: PacketSize is %d, must be 1 to %d", p.PacketSize, maxBatch)
	}
	if err := engine.CheckServers(p.Servers, parties); err != nil {
		return fmt.Errorf("padded: %w", err)
	}
	// One server stands for all here. Each checks its own links in New.
	_, err := p.links(0)
	return err
}

// links returns a server's next hops after each round from 1 to H−1, sorted.
func (p Params) links(server int) ([][]onion.PartyID, error) {
	links := make([][]onion.PartyID, p.Topology.Height()-1)
	for i := range links {
		next, err := p.parties(p.Topology.Links(i+1, server))
		if err != nil {
			return nil, err
		}
		if len(next) > maxBatch/p.PacketSize {
			return nil, fmt.Errorf("padded: %d links with PacketSize %d overflow the limit of %d onions per server and round",
				len(next), p.PacketSize, maxBatch)
		}
		slices.Sort(next)
		if links[i] = slices.Compact(next); len(links[i]) != len(next) {
			return nil, fmt.Errorf("padded: the topology repeats a link of server %d in round %d", server, i+1)
		}
	}
	return links, nil
}

// parties turns the topology's numbers for servers into IDs.
func (p Params) parties(servers []int) ([]onion.PartyID, error) {
	ids := make([]onion.PartyID, len(servers))
	for i, s := range servers {
		if s < 0 || s >= len(p.Servers) {
			return nil, fmt.Errorf("padded: the topology names server %d, but has only %d", s, len(p.Servers))
		}
		ids[i] = p.Servers[s]
	}
	return ids, nil
}

// Onion returns the shape of a session's onions. Its MaxHops is the number of
// rounds, or 0 without a Topology.
func (p Params) Onion(s onion.Suite, messageSize int) onion.Params {
	shape := onion.Params{Suite: s, MessageSize: messageSize}
	if p.Topology != nil {
		shape.MaxHops = p.Topology.Height() + 1
	}
	return shape
}
