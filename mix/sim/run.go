package sim

import (
	"context"
	"errors"
	"fmt"

	"github.com/ramson-project/ramson/internal/parallel"
	"github.com/ramson-project/ramson/internal/testhook"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// A run is a session in progress. It holds no onions but those in flight.
type run struct {
	*setup
	network *Network
	nodes   []node
	own     map[label]bool // which onions in flight a corrupt party formed
}

type node struct {
	party     mix.Party
	corrupt   bool
	peelings  []Peeling
	inbox     [][]byte
	outbox    []mix.Packet
	stats     mix.Stats
	delivered [][]byte
	abort     *mix.AbortError
}

// Run runs one session to its end, or until every party has aborted and the
// adversary has no keys to carry on with. Aborts and lost messages are results,
// not errors. It neither modifies nor keeps s's input.
func (n *Network) Run(ctx context.Context, s Session) (*Report, error) {
	parties := n.Directory().Len()
	checked, err := s.setUp(parties, n.Directory().Suite())
	if err != nil {
		return nil, err
	}
	shape := checked.shape
	r := &run{setup: checked, network: n, nodes: make([]node, parties)}
	for _, id := range s.Adversary.Corrupt {
		r.nodes[id].corrupt = true
	}
	flaws := testhook.FlawsOf(ctx)
	if err := r.everyParty(ctx, 0, func(i int) error { return r.start(i, flaws) }); err != nil {
		return nil, err
	}
	if s.Adversary.Keys != nil {
		s.Adversary.Keys(r.keyring())
	}

	report := &Report{OnionSize: shape.Size()}
	var load loadMeter
	for round := 1; round <= shape.MaxHops && !r.over(); round++ {
		links, err := r.collect()
		if err != nil {
			return nil, err
		}
		report.Rounds, report.Onions = round, report.Onions+int64(len(links))
		if err := r.route(s.Adversary.intercept(round, links)); err != nil {
			return nil, err
		}
		if round < shape.MaxHops {
			load.measure(r)
		}
		if err := r.everyParty(ctx, round, r.step); err != nil {
			return nil, err
		}
	}
	report.complete(r, load)
	return report, nil
}

func (r *run) everyParty(ctx context.Context, round int, f func(i int) error) error {
	err := parallel.For(r.Workers, len(r.nodes), func(i int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := f(i); err != nil {
			return fmt.Errorf("sim: party %d: %w", i, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	r.inspect(round)
	if r.Progress != nil {
		r.Progress(round, r.shape.MaxHops)
	}
	return nil
}

func (r *run) start(i int, flaws testhook.Flaws) (err error) {
	n := r.network
	c := mix.Config{
		Directory:   n.directory,
		Identity:    n.identities[i],
		Session:     r.Number,
		MessageSize: r.shape.MessageSize,
		Workers:     1,
	}
	if r.profile.PairwiseKeys && n.pairwise != nil {
		if c.PairwiseKeys, err = n.pairwise[i](); err != nil {
			return err
		}
	}
	party, err := r.Protocol.params.NewParty(c)
	if err != nil {
		return err
	}
	if engine.Of(party) != nil {
		settings := testhook.Settings{Seed: n.derive("party", r.Number, i), Flaws: flaws}
		if r.Adversary.Inspect != nil {
			settings.Inspect = r.inspector(i)
		}
		testhook.Fit(party, settings)
	} else if r.Adversary.Inspect != nil {
		return fmt.Errorf("cannot Inspect a %T, which is not from this module: give the adversary Keys instead", party)
	}
	r.nodes[i].party = party
	r.nodes[i].outbox, err = party.Start(r.input(i))
	return err
}

func (r *run) step(i int) error {
	n := &r.nodes[i]
	inbox := n.inbox
	n.inbox = nil
	if n.abort != nil {
		return nil
	}
	out, err := n.party.Step(inbox)
	n.outbox, n.delivered = out.Send, out.Delivered
	n.stats.Add(out.Stats)
	if abort, ok := errors.AsType[*mix.AbortError](err); ok {
		n.abort = abort
		return nil
	}
	return err
}

// collect empties the outboxes onto the links.
func (r *run) collect() ([]Transmission, error) {
	total := 0
	for i := range r.nodes {
		total += len(r.nodes[i].outbox)
	}
	links := make([]Transmission, 0, total)
	for i := range r.nodes {
		for _, p := range r.nodes[i].outbox {
			if uint64(p.To) >= uint64(len(r.nodes)) {
				return nil, fmt.Errorf("sim: party %d sent to party %d, but there are %d", i, p.To, len(r.nodes))
			}
			links = append(links, Transmission{onion.PartyID(i), p.To, p.Onion})
		}
		r.nodes[i].outbox = nil
	}
	return links, nil
}

func (r *run) route(links []Transmission) error {
	for _, t := range links {
		if uint64(t.To) >= uint64(len(r.nodes)) {
			return fmt.Errorf("sim: the adversary sent to party %d, but there are %d", t.To, len(r.nodes))
		}
		r.nodes[t.To].inbox = append(r.nodes[t.To].inbox, t.Onion)
	}
	return nil
}

func (r *run) over() bool {
	if r.Adversary.Keys != nil && len(r.Adversary.Corrupt) > 0 {
		return false
	}
	for i := range r.nodes {
		if r.nodes[i].abort == nil {
			return false
		}
	}
	return true
}
