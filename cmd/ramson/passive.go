package main

import (
	"fmt"

	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

var passiveProtocol = protocol{
	own: []string{"servers", "hops", "collector", "meeting", "tracing"}, ignored: []string{"epsilon"},
	delta: 0x1p-40, statistical: true, choose: choosePassive,
}

func choosePassive(r request) (setup, error) {
	t := r.target
	if servers := r.serverCount(); r.collector != unset && servers >= t.Parties {
		return setup{}, fmt.Errorf("%d servers and a collector are more than the %d parties", servers, t.Parties)
	}
	t.Permutations = !r.tracing && !t.Meeting
	s, err := planPassive(r, t)
	if !t.Permutations || r.collector != unset || err == nil && s.Delta <= t.Delta && r.fits(s) {
		return s, err
	}
	// Hops given by hand are still judged in full if they miss the target either way.
	if err == nil && s.Delta < 1 && s.report.Terms.Tracing > t.Delta {
		return s, nil
	}
	// The paper's full definition is out of reach, or its hops would not fit in memory.
	t.Permutations = false
	s, err = planPassive(r, t)
	toyAttack := r.command == "attack" && r.byHand()
	if s.Delta < 1 && !toyAttack {
		s.warning = tracingWarning(r, s)
	}
	return s, err
}

func planPassive(r request, t plan.Target) (s setup, err error) {
	p := passive.Params{Hops: max(r.hops, r.leastByHand())}
	if r.collector != unset {
		p.Collector = new(onion.PartyID(r.collector))
	}
	p.Servers = parties.First(r.serverCount(), p.Collector)
	if p.Hops == 0 {
		p, _, err = plan.Plan(t, p)
	}
	if err != nil {
		return s, err
	}
	s, err = newSetup(r, t, p)
	s.Hops, s.Servers = p.Hops, len(p.Servers)
	s.title = fmt.Sprintf("Π_p: %d parties, %d servers, L %d", s.Parties, s.Servers, s.Hops)
	s.against = fmt.Sprintf("%d of %d users and %d of %d servers watched",
		s.CorruptParties, s.Parties, s.CorruptServers, s.Servers)
	v := s.report.Terms
	s.terms = []term{{"permutations", v.Permutations}, {"tracing", v.Tracing}, {"meeting", v.Meeting}}
	switch {
	case p.Collector != nil:
		s.Criterion, s.Collector, s.terms = "permutations", p.Collector, s.terms[:1]
		s.title += fmt.Sprintf(", collector %d", r.collector)
		s.against += ", including the collector"
	case t.Permutations:
		s.Criterion = "permutations"
	case t.Meeting:
		s.Criterion, s.against = "meeting", s.against+", for one swap"
	default:
		s.Criterion, s.against = "tracing", s.against+", for tracing only"
	}
	return s, err
}

func tracingWarning(r request, s setup) string {
	advice := "use fewer servers or lower -corrupt"
	switch {
	case s.Servers == 1 && s.Corrupt > 0: // the full definition then takes it to be corrupt
		advice = "use more servers or -corrupt 0"
	case r.byHand():
		advice = "leave -hops to the planner"
	}
	return fmt.Sprintf("δ is for tracing only: by the paper's full definition the target is out of reach, "+
		"and these parameters give δ %s; %s, or give -tracing", roundUp(s.report.Terms.Permutations), advice)
}
