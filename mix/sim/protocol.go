package sim

import (
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
)

// A Protocol is one of the protocols with its parameters: see [Active],
// [Passive] and [Padded].
type Protocol struct {
	params interface {
		Validate(parties int) error
		Onion(s onion.Suite, messageSize int) onion.Params
	}
	newParty func(mix.Config) (mix.Party, *engine.Engine, error)

	// servers is nil where every party is one, and may send any number of
	// messages. Elsewhere each party sends exactly one onion.
	servers []onion.PartyID

	// cover returns the most dummies that are in flight, for valid params.
	cover func(parties int) float64
}

// Active returns Π_a.
func Active(p active.Params) Protocol {
	return Protocol{
		params: p,
		newParty: func(c mix.Config) (mix.Party, *engine.Engine, error) {
			party, err := active.New(c, p)
			return party, engine.Of(party), err
		},
		cover: func(parties int) float64 { return float64(parties) * float64(p.Checkpoints) * float64(p.Hops) },
	}
}

// Passive returns Π_p.
func Passive(p passive.Params) Protocol {
	p.Servers = slices.Clone(p.Servers)
	return Protocol{
		params: p,
		newParty: func(c mix.Config) (mix.Party, *engine.Engine, error) {
			party, err := passive.New(c, p)
			return party, engine.Of(party), err
		},
		servers: p.Servers,
		cover:   func(int) float64 { return 0 },
	}
}

// Padded returns Π_n or Π_n+.
func Padded(p padded.Params) Protocol {
	p.Servers = slices.Clone(p.Servers)
	return Protocol{
		params: p,
		newParty: func(c mix.Config) (mix.Party, *engine.Engine, error) {
			party, err := padded.New(c, p)
			return party, engine.Of(party), err
		},
		servers: p.Servers,
		cover: func(int) float64 {
			links := 0
			for round := 1; round < p.Topology.Height(); round++ {
				links = max(links, len(p.Topology.Links(round, 0)))
			}
			return float64(len(p.Servers)) * float64(links) * float64(p.PacketSize)
		},
	}
}

func (p Protocol) oneOnionEach() bool { return p.servers != nil }
