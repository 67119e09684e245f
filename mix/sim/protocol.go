package sim

import (
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
)

// A Protocol is one of the protocols with its parameters: see [Noisy], [Active],
// [Passive] and [Padded].
type Protocol struct {
	params mix.Protocol

	// servers is nil where every party is one, and may send several messages.
	// Elsewhere each party sends exactly one onion.
	servers []onion.PartyID

	// pairwise says that the parties need their pairwise keys.
	pairwise bool

	// cover returns the most dummies that are in flight beside that many
	// messages, for valid params.
	cover func(parties, messages float64) float64
}

// Noisy returns Π_ν.
func Noisy(p noisy.Params) Protocol {
	return Protocol{
		params: p,
		cover: func(parties, messages float64) float64 { // in the last round
			return max(0, parties*float64(max(p.Messages, 1))-messages) + parties*float64(p.Noise)*float64(p.Hops+1)
		},
	}
}

// Active returns Π_a.
func Active(p active.Params) Protocol {
	return Protocol{
		params:   p,
		pairwise: true,
		cover:    func(parties, _ float64) float64 { return parties * float64(p.Checkpoints) * float64(p.Hops) },
	}
}

// Passive returns Π_p.
func Passive(p passive.Params) Protocol {
	p.Servers = slices.Clone(p.Servers)
	return Protocol{params: p, servers: p.Servers, cover: func(_, _ float64) float64 { return 0 }}
}

// Padded returns Π_n or Π_n+.
func Padded(p padded.Params) Protocol {
	p.Servers = slices.Clone(p.Servers)
	return Protocol{
		params:  p,
		servers: p.Servers,
		cover: func(_, _ float64) float64 {
			links := 0
			for round := 1; round < p.Topology.Height(); round++ {
				links = max(links, len(p.Topology.Links(round, 0)))
			}
			return float64(len(p.Servers)) * float64(links) * float64(p.PacketSize)
		},
	}
}

func (p Protocol) oneOnionEach() bool { return p.servers != nil }
