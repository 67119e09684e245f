package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
)

// attackResult is what attack prints.
type attackResult struct {
	Attack string `json:"attack"`
	setup
	Toy    bool   `json:"toy"` // the parameters miss the target
	Suite  string `json:"suite"`
	Seed   uint64 `json:"seed"`
	Trials int    `json:"trials"`
	attack.Result
	Seconds float64 `json:"seconds"`
}

// setBounds sets the most success that the planner allows, in a game of one message more or less, or of who wrote to
// a collector.
func (r *attackResult) setBounds() error {
	bound := protocols[r.Protocol].bound
	if bound != nil || r.Collector != nil {
		r.Bound = 1 - (1-r.Delta)/(1+math.Exp(r.Epsilon))
	}
	if bound == nil {
		return nil
	}
	variation := r.target
	variation.Epsilon, variation.Sessions = 1e-12, 1
	return bound(r, variation)
}

func (r attackResult) print(t table) {
	t.row("attack", "%s", r.Attack)
	r.printSetup(t)
	t.row("suite", "%s", r.Suite)
	t.row("seed", "%d", r.Seed)
	t.row("trials", "%d, in %.1f s", r.Trials, r.Seconds)
	r.printScores(t)
	r.printSeries(t)
	r.printNotes(t)
}

func (r attackResult) printScores(t table) {
	if r.Aborted != nil {
		t.row("aborted", "%.3f of trials", *r.Aborted)
	}
	if r.Success != nil {
		t.row("success", "%.3f (95%% interval %.3f to %.3f; %.3g is blind)",
			*r.Success, r.Interval[0], r.Interval[1], r.Blind)
	}
	if a := r.Achieved; a != nil {
		t.row("its own odds", "success %.3f", r.Predicted)
		t.row("δ achieved", "%s (95%% interval %.3g to %s)", roundUp(a.Value), a.Low(), roundUp(a.High()))
	}
	switch {
	case r.With != nil:
		t.row("no abort", "%s with the message", measured(r.With))
		t.row("", "%s without", measured(r.Without))
		t.row("informed test", "%s with the message", measured(r.InformedWith))
		t.row("", "%s without", measured(r.InformedWithout))
		t.row("planner", "probe term %s", roundUp(r.report.Terms.Probe))
	case r.ProvedBound > 0:
		t.row("planner", "success at most %.3f by (ε, δ), and %.3f by the theorem at ε 0",
			ceiling(r.Bound), ceiling(r.ProvedBound))
	case r.VolumeBound > 0:
		t.row("planner", "at most %.3f by (ε, δ), and %.3f by the volume term",
			ceiling(r.Bound), ceiling(r.VolumeBound))
	case r.Bound > 0:
		t.row("planner", "success at most %.3f by δ", ceiling(r.Bound))
	case r.Rho != nil:
		t.row("planner", "success %.3f, ρ %.4f", r.Predicted, *r.Rho)
	}
}

// ceiling rounds a bound on success up to three decimals.
func ceiling(x float64) float64 { return math.Ceil(1000*x) / 1000 }

func measured(e *attack.Estimate) string {
	return fmt.Sprintf("%.3g (95%% interval %.3g to %.3g)", e.Value, e.Low(), e.High())
}

func (r attackResult) printSeries(t table) {
	if r.Distances != nil {
		t.row("\nround", "squared distance from uniform\t95%% interval\tplanner")
	}
	for i, d := range r.Distances {
		t.row(fmt.Sprint(i+1), "%.3g\t%.3g to %.3g\t%.3g", d.Value, d.Low(), d.High(), d.Predicted)
	}
	if r.Rates != nil {
		t.row("\ndrop rate", "sessions aborted\t95%% interval\tplanner\tdelivered\tif none aborted")
	}
	for _, loss := range r.Rates {
		a, d := loss.Aborted, loss.Delivered
		t.row(fmt.Sprint(loss.Rate), "%.3f\t%.3f to %.3f\t%.3f\t%.3f\t%.3f",
			a.Value, a.Low(), a.High(), a.Predicted, d.Value, d.Predicted)
	}
}

func (r attackResult) printNotes(t table) {
	fmt.Fprintln(t)
	if r.Toy {
		fmt.Fprintln(t, "These are toy parameters: they show a mechanism, and miss the privacy target. "+
			"State one, as with -delta, to attack planned parameters.")
	}
	if protocols[r.Protocol].statistical && slices.Contains([]string{"drop", "isolate", "replay"}, r.Attack) {
		fmt.Fprintln(t, "This adversary is active, and this protocol's privacy is not promised against one.")
	}
	if r.With != nil {
		fmt.Fprintln(t, "The informed test fires when nobody aborts, although every check that could miss the "+
			"dropped onion was at its threshold. For each pair of shares, (ε, δ) promises that the first is at most "+
			"e^ε times the second, plus δ.")
	}
	if r.Distances != nil {
		fmt.Fprintln(t, "Success is naming the target's recipient. Rare paths carry much of a small distance, "+
			"so in late rounds the measurement tends to fall short and its interval is too narrow.")
	}
	fmt.Fprintln(t, "The privacy row and the planner's figures are calculated: ramson plan says what kind of "+
		"claim they are. The rest is measured, for one adversary, and is no proof.")
}
