package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
)

// attackResult is what attack prints. Every interval is one of 95% confidence.
type attackResult struct {
	Attack string `json:"attack"`
	setup
	Toy    bool   `json:"toy"` // the parameters miss the target
	Suite  string `json:"suite"`
	Seed   uint64 `json:"seed"`
	Trials int    `json:"trials"`

	// All but aborts.
	Success  *float64   `json:"success,omitzero"`
	Interval [2]float64 `json:"interval,omitzero"`
	Blind    float64    `json:"blind,omitzero"`

	// Games against Π_a: the share of trials in which some party aborted.
	Aborted *float64 `json:"aborted,omitzero"`

	// volume, belief and collect: the most success that (ε, δ) allows, and that Π_a's volume
	// term or Π_ν's theorem at ε = 0 does.
	Bound       float64 `json:"bound,omitzero"`
	VolumeBound float64 `json:"volume_bound,omitzero"`
	ProvedBound float64 `json:"proved_bound,omitzero"`

	// belief and collect: the δ that the adversary achieves at the target's ε.
	Achieved *attack.Estimate `json:"achieved_delta,omitzero"`

	// probe: how often nobody aborted, with the target's message and without.
	With    *attack.Estimate `json:"with,omitzero"`
	Without *attack.Estimate `json:"without,omitzero"`

	// probe: how often, beside that, every check that mattered was primed.
	InformedWith    *attack.Estimate `json:"informed_with,omitzero"`
	InformedWithout *attack.Estimate `json:"informed_without,omitzero"`

	// trace, belief and collect.
	Predicted float64 `json:"predicted,omitzero"` // success

	// trace.
	Rho       *float64            `json:"rho,omitzero"`
	Distances []attack.Comparison `json:"distances,omitzero"` // after round 1, 2, …

	// aborts.
	Rates []attack.Loss `json:"rates,omitzero"`

	Seconds float64 `json:"seconds"`
}

func (r *attackResult) setScore(score attack.Score) {
	r.Success, r.Interval, r.Blind = &score.Success.Value, score.Success.Interval, 0.5
	if r.Threshold != nil {
		r.Aborted = &score.Aborted
	}
}

// setBounds sets the most success that the planner allows, in a game of one message more or less.
func (r *attackResult) setBounds() error {
	p, ok := protocols[r.Protocol].(differentialProtocol)
	if !ok {
		return nil
	}
	r.Bound = 1 - (1-r.Delta)/(1+math.Exp(r.Epsilon))
	variation := r.target
	variation.Epsilon, variation.Sessions = 1e-12, 1
	return p.bound(r, variation)
}

func (r attackResult) print(w io.Writer) {
	printTable(w, r.rows())
	var table []row
	if r.Distances != nil {
		table = []row{{"\nround", "squared distance from uniform\t95% interval\tplanner"}}
	}
	for i, d := range r.Distances {
		table = append(table, rowf(fmt.Sprint(i+1), "%.3g\t%.3g to %.3g\t%.3g",
			d.Value, d.Low(), d.High(), d.Predicted))
	}
	if r.Rates != nil {
		table = []row{{"\ndrop rate", "sessions aborted\t95% interval\tplanner\tdelivered\tif none aborted"}}
	}
	for _, loss := range r.Rates {
		a, d := loss.Aborted, loss.Delivered
		table = append(table, rowf(fmt.Sprint(loss.Rate), "%.3f\t%.3f to %.3f\t%.3f\t%.3f\t%.3f",
			a.Value, a.Low(), a.High(), a.Predicted, d.Value, d.Predicted))
	}
	printTable(w, table, r.notes()...)
}

func (r attackResult) rows() []row {
	rows := append([]row{{"attack", r.Attack}}, r.setup.rows()...)
	rows = append(rows, row{"suite", r.Suite}, rowf("seed", "%d", r.Seed))
	rows = append(rows, rowf("trials", "%d, in %.1f s", r.Trials, r.Seconds))
	if r.Aborted != nil {
		rows = append(rows, rowf("aborted", "%.3f of trials", *r.Aborted))
	}
	if r.Success != nil {
		rows = append(rows, rowf("success", "%.3f (95%% interval %.3f to %.3f; %.3g is blind)",
			*r.Success, r.Interval[0], r.Interval[1], r.Blind))
	}
	if r.With != nil {
		rows = append(rows,
			row{"no abort", measured(r.With) + " with the message"},
			row{"", measured(r.Without) + " without"},
			row{"informed test", measured(r.InformedWith) + " with the message"},
			row{"", measured(r.InformedWithout) + " without"},
			row{"planner", "probe term " + roundUp(r.report.Terms.Probe)})
	}
	if a := r.Achieved; a != nil {
		rows = append(rows, rowf("its own odds", "success %.3f", r.Predicted),
			rowf("δ achieved", "%s (95%% interval %.3g to %s)", roundUp(a.Value), a.Low(), roundUp(a.High())))
	}
	switch {
	case r.ProvedBound > 0:
		rows = append(rows, rowf("planner", "success at most %.3f by (ε, δ), and %.3f by the theorem at ε 0",
			ceiling(r.Bound), ceiling(r.ProvedBound)))
	case r.VolumeBound > 0:
		rows = append(rows, rowf("planner", "at most %.3f by (ε, δ), and %.3f by the volume term",
			ceiling(r.Bound), ceiling(r.VolumeBound)))
	case r.Bound > 0:
		rows = append(rows, rowf("planner", "success at most %.3f by δ", ceiling(r.Bound)))
	case r.Rho != nil:
		rows = append(rows, rowf("planner", "success %.3f, ρ %.4f", r.Predicted, *r.Rho))
	}
	return rows
}

// ceiling rounds a bound on success up to three decimals.
func ceiling(x float64) float64 { return math.Ceil(1000*x) / 1000 }

func measured(e *attack.Estimate) string {
	return fmt.Sprintf("%.3g (95%% interval %.3g to %.3g)", e.Value, e.Low(), e.High())
}

func (r attackResult) notes() (notes []string) {
	if r.Toy {
		notes = append(notes, "These are toy parameters: they show a mechanism, and miss the privacy target. "+
			"State one, as with -delta, to attack planned parameters.")
	}
	if r.passiveOnly && slices.Contains([]string{"drop", "isolate", "replay"}, r.Attack) {
		notes = append(notes, "This adversary is active, and this protocol's privacy is not promised against one.")
	}
	if r.With != nil {
		notes = append(notes, "The informed test fires when nobody aborts, although every check that could miss the "+
			"dropped onion was at its threshold. For each pair of shares, (ε, δ) promises that the first is at most "+
			"e^ε times the second, plus δ.")
	}
	if r.Distances != nil {
		notes = append(notes, "Success is naming the target's recipient. Rare paths carry much of a small distance, "+
			"so in late rounds the measurement tends to fall short and its interval is too narrow.")
	}
	return append(notes, "The privacy row and the planner's figures are calculated: ramson plan says what kind of "+
		"claim they are. The rest is measured, for one adversary, and is no proof.")
}
