package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ramson-project/ramson/mix"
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
	Noise       int    `json:"noise,omitzero"`
	Messages    int    `json:"messages,omitzero"`
	Branching   int    `json:"branching,omitzero"`
	Height      int    `json:"height,omitzero"`
	Packet      int    `json:"packet,omitzero"`

	params mix.Protocol // the same, as the library takes them
	target plan.Target  // the flags', or tracing in its place
	report plan.Report  // what they achieve for it
}

func (p parameters) String() string {
	switch {
	case p.Protocol == "active":
		return fmt.Sprintf("Π_a: %d parties, L %d, μ %d, t %d", p.Parties, p.Hops, p.Checkpoints, *p.Threshold)
	case p.Protocol == "noisy":
		return fmt.Sprintf("Π_ν: %d parties, L %d, ν %d, B %d", p.Parties, p.Hops, p.Noise, p.Messages)
	case p.Protocol == "passive":
		return fmt.Sprintf("Π_p: %d parties, %d servers, L %d", p.Parties, p.Servers, p.Hops)
	case p.Height == 2:
		return fmt.Sprintf("Π_n: %d parties, %d servers, k %d", p.Parties, p.Servers, p.Packet)
	}
	return fmt.Sprintf("Π_n+: %d parties, %d servers, B %d, H %d, k %d", p.Parties, p.Servers, p.Branching, p.Height, p.Packet)
}

// resolve plans what the flags leave open, and evaluates the result.
func (o *options) resolve() (sim.Protocol, parameters, error) {
	t := o.target()
	shown := parameters{Protocol: o.protocol, Parties: o.parties, Servers: o.parties, target: t}
	servers := cmp.Or(o.servers, int(math.Ceil(math.Sqrt(float64(o.parties)))))
	switch o.protocol {
	case "active":
		p, err := o.fillActive(t)
		if err == nil {
			shown.report, err = plan.Evaluate(t, p)
		}
		shown.params, shown.Hops, shown.Checkpoints, shown.Threshold = p, p.Hops, p.Checkpoints, &p.Threshold
		return sim.Active(p), shown, err
	case "noisy":
		p, err := o.fillNoisy(t)
		if err == nil {
			shown.report, err = plan.Evaluate(t, p)
		}
		shown.params, shown.Hops, shown.Noise, shown.Messages = p, p.Hops, p.Noise, p.Messages
		return sim.Noisy(p), shown, err
	case "passive":
		p, report, err := o.completePassive(&shown.target, servers)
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

// completePassive plans Π_p. Where the paper's full definition is out of reach, or
// its hops would not fit in memory, it changes the target to tracing. Hops given by
// hand are still judged in full if they miss the target either way.
func (o *options) completePassive(t *plan.Target, servers int) (passive.Params, plan.Report, error) {
	given := passive.Params{Hops: o.lone(o.hops), Servers: firstParties(servers)}
	p, full, err := complete(*t, given, given.Hops > 0)
	if !t.Permutations || err == nil && full.Delta <= t.Delta && o.fits(sim.Passive(p)) {
		return p, full, err
	}
	if err == nil && full.Delta < 1 && full.Terms.Tracing > t.Delta {
		return p, full, nil
	}
	t.Permutations = false
	return complete(*t, given, given.Hops > 0)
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
