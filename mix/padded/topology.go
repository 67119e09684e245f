package padded

import (
	"fmt"

	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/pki"
)

// A Topology is a network of servers, numbered from 0, through which any onion
// can be routed without regard to its recipient. Its methods must give every
// party the same answers, and be safe for concurrent use.
type Topology interface {
	// Name tells this topology from any other of the same size and height.
	// Parties that disagree on it accept no onion from each other.
	Name() string

	// Servers returns the number of servers.
	Servers() int

	// Height returns H, the number of servers on a path.
	Height() int

	// Path draws the H servers of a path, which follows the links. It takes
	// all its randomness from intn, which is uniform from 0 to n−1. An observer
	// sees a path's first and last server, so privacy needs those two to be
	// independent, which this package cannot check.
	Path(intn func(n int) int) []int

	// Links returns, each once, the servers to which a server passes the onions
	// that it peeled in a round from 1 to H−1.
	Links(round, server int) []int
}

// Butterfly returns the topology of Π_n+: B^(H−1) servers, each with B links per
// round, where B is branching and H is height. A path joins a uniform entry to a
// uniform exit.
func Butterfly(branching, height int) (Topology, error) {
	if branching < 1 {
		return nil, fmt.Errorf("padded: branching is %d, must be at least 1", branching)
	}
	if err := engine.CheckHops("height", height); err != nil {
		return nil, fmt.Errorf("padded: %w", err)
	}
	servers := 1
	for range height - 1 {
		if servers > pki.MaxMembers/branching {
			return nil, fmt.Errorf("padded: branching %d and height %d overflow the limit of %d servers",
				branching, height, pki.MaxMembers)
		}
		servers *= branching
	}
	if height == 1 {
		branching = 1 // one server with no links, whatever was asked for
	}
	return butterfly{branching, height, servers}, nil
}

// Complete returns the topology of Π_n: two servers on a path, and a link from
// every server to every server. It is the butterfly of height 2.
func Complete(servers int) (Topology, error) {
	if servers < 1 || servers > pki.MaxMembers {
		return nil, fmt.Errorf("padded: %d servers, must be 1 to %d", servers, pki.MaxMembers)
	}
	return Butterfly(servers, 2)
}

// A butterfly writes a server's number in base branching. The links after round
// r change digit r−1, counting from the lowest, and no other.
type butterfly struct{ branching, height, servers int }

func (b butterfly) Name() string { return "butterfly" }
func (b butterfly) Servers() int { return b.servers }
func (b butterfly) Height() int  { return b.height }

func (b butterfly) Path(intn func(int) int) []int {
	path := make([]int, b.height)
	path[0] = intn(b.servers)
	for round := 1; round < b.height; round++ {
		path[round] = b.link(round, path[round-1], intn(b.branching))
	}
	return path
}

func (b butterfly) Links(round, server int) []int {
	if round < 1 || round >= b.height || server < 0 || server >= b.servers {
		return nil
	}
	links := make([]int, b.branching)
	for digit := range links {
		links[digit] = b.link(round, server, digit)
	}
	return links
}

func (b butterfly) link(round, server, digit int) int {
	place := 1
	for range round - 1 {
		place *= b.branching
	}
	return server + (digit-server/place%b.branching)*place
}
