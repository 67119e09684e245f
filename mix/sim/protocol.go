package sim

import (
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
)

// A Protocol is a protocol with its parameters. Make one with [Of].
type Protocol struct{ params mix.Protocol }

// Of returns any protocol that is a [mix.Profiler], and keeps p. A session with any
// other fails.
//
// The simulator cannot reach inside a party whose type is not from this module.
// So its report is [Report.Unseeded], an adversary with Inspect is refused, and a
// [Keyring] has no Contexts.
func Of(p mix.Protocol) Protocol { return Protocol{p} }

// Noisy is [Of] for package noisy.
func Noisy(p noisy.Params) Protocol { return Of(p) }

// Active is [Of] for package active.
func Active(p active.Params) Protocol { return Of(p) }

// Passive is [Of] for a copy of p.
func Passive(p passive.Params) Protocol {
	p.Servers = slices.Clone(p.Servers)
	if p.Collector != nil {
		p.Collector = new(*p.Collector)
	}
	return Of(p)
}

// Padded is [Of] for a copy of p.
func Padded(p padded.Params) Protocol {
	p.Servers = slices.Clone(p.Servers)
	return Of(p)
}
