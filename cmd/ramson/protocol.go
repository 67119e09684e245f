package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// parameters are a protocol's settings as the output shows them. A protocol
// leaves out those it does not have.
type parameters struct {
	Protocol    string `json:"protocol"`
	Parties     int    `json:"parties"`
	Servers     int    `json:"servers"`
	Hops        int    `json:"hops,omitzero"`
	Checkpoints int    `json:"checkpoints,omitzero"`
	Threshold   *int   `json:"threshold,omitzero"`
	Branching   int    `json:"branching,omitzero"`
	Height      int    `json:"height,omitzero"`
	Packet      int    `json:"packet,omitzero"`

	params mix.Protocol // the same, as the library takes them
	report plan.Report  // what they achieve for the target
}

func (p parameters) String() string {
	switch {
	case p.Protocol == "active":
		return fmt.Sprintf("Π_a: %d parties, L %d, μ %d, t %d", p.Parties, p.Hops, p.Checkpoints, *p.Threshold)
	case p.Protocol == "passive":
		return fmt.Sprintf("Π_p: %d parties, %d servers, L %d", p.Parties, p.Servers, p.Hops)
	case p.Height == 2:
		return fmt.Sprintf("Π_n: %d parties, %d servers, k %d", p.Parties, p.Servers, p.Packet)
	}
	return fmt.Sprintf("Π_n+: %d parties, %d servers, B %d, H %d, k %d", p.Parties, p.Servers, p.Branching, p.Height, p.Packet)
}

func (p parameters) active() active.Params {
	return active.Params{Hops: p.Hops, Checkpoints: p.Checkpoints, Threshold: *p.Threshold}
}

// resolve plans what the flags leave open, and evaluates the result.
func (o *options) resolve() (sim.Protocol, parameters, error) {
	t := o.target()
	shown := parameters{Protocol: o.protocol, Parties: o.parties, Servers: o.parties}
	servers := cmp.Or(o.servers, int(math.Ceil(math.Sqrt(float64(o.parties)))))
	switch o.protocol {
	case "active":
		p, err := o.fillActive(t)
		if err == nil {
			shown.report, err = plan.Evaluate(t, p)
		}
		shown.params, shown.Hops, shown.Checkpoints, shown.Threshold = p, p.Hops, p.Checkpoints, &p.Threshold
		return sim.Active(p), shown, err
	case "passive":
		p := passive.Params{Hops: o.lone(o.hops), Servers: firstParties(servers)}
		p, report, err := complete(t, p, p.Hops > 0)
		shown.params, shown.Hops, shown.Servers, shown.report = p, p.Hops, servers, report
		return sim.Passive(p), shown, err
	}
	topology, err := o.topology(servers)
	if err != nil {
		return sim.Protocol{}, shown, err
	}
	shown.Servers, shown.Height, shown.Branching = topology.Servers(), topology.Height(), 1
	if shown.Height > 1 {
		shown.Branching = len(topology.Links(1, 0))
	}
	p := padded.Params{Topology: topology, Servers: firstParties(shown.Servers), PacketSize: o.lone(o.packet)}
	p, shown.report, err = complete(t, p, p.PacketSize > 0)
	shown.params, shown.Packet = p, p.PacketSize
	return sim.Padded(p), shown, err
}

// complete plans p, unless it is whole already: then it stands, however weak.
func complete[P plan.Params](t plan.Target, p P, whole bool) (P, plan.Report, error) {
	if !whole {
		return plan.Plan(t, p)
	}
	report, err := plan.Evaluate(t, p)
	return p, report, err
}

// lone returns a flag's value, or 1 in place of 0 for a run with one party, for
// which nothing can be planned.
func (o *options) lone(value int) int {
	if o.running && o.parties == 1 {
		return max(1, value)
	}
	return value
}

// topology returns the butterfly that the flags ask for. Without -branching, it
// is the widest with at most that many servers.
func (o *options) topology(servers int) (padded.Topology, error) {
	height, branching := cmp.Or(o.height, 2), o.branching
	if branching == 0 {
		branching = int(math.Pow(float64(servers), 1/float64(max(1, height-1))) + 1e-6)
		if !o.given["servers"] && height > 2 {
			branching = max(2, branching)
		}
	}
	topology, err := padded.Butterfly(branching, height)
	if err == nil && o.given["servers"] && topology.Servers() != servers {
		err = fmt.Errorf("-servers is %d, but a butterfly with branching %d and height %d has %d", servers, branching, height, topology.Servers())
	}
	return topology, err
}

func firstParties(n int) []onion.PartyID {
	ids := make([]onion.PartyID, n)
	for i := range ids {
		ids[i] = onion.PartyID(i)
	}
	return ids
}
