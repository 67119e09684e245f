package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
)

// attackResult is what attack prints. Every interval is one of 95% confidence.
type attackResult struct {
	Attack string `json:"attack"`
	parameters
	privacy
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

	// volume and belief: the most success that (ε, δ) allows, and that Π_a's volume
	// term or Π_ν's theorem at ε = 0 does.
	Bound       float64 `json:"bound,omitzero"`
	VolumeBound float64 `json:"volume_bound,omitzero"`
	ProvedBound float64 `json:"proved_bound,omitzero"`

	// belief: the δ that the adversary achieves at the target's ε.
	Achieved *estimate `json:"achieved_delta,omitzero"`

	// probe: how often nobody aborted, with the target's message and without.
	With    *estimate `json:"with,omitzero"`
	Without *estimate `json:"without,omitzero"`

	// probe: how often, beside that, every check that mattered was primed.
	InformedWith    *estimate `json:"informed_with,omitzero"`
	InformedWithout *estimate `json:"informed_without,omitzero"`

	// trace and belief.
	Predicted float64 `json:"predicted,omitzero"` // success

	// trace.
	Rho       *float64     `json:"rho,omitzero"`
	Distances []comparison `json:"distances,omitzero"` // after round 1, 2, …

	// aborts.
	Rates []rateResult `json:"rates,omitzero"`

	Seconds float64 `json:"seconds"`
}

type estimate struct {
	Measured float64    `json:"measured"`
	Interval [2]float64 `json:"interval"`
}

func newEstimate(e attack.Estimate) *estimate { return &estimate{e.Value, [2]float64{e.Low, e.High}} }

func (e estimate) String() string {
	return fmt.Sprintf("%.3g (95%% interval %.3g to %.3g)", e.Measured, e.Interval[0], e.Interval[1])
}

type comparison struct {
	estimate
	Predicted float64 `json:"predicted"`
}

type rateResult struct {
	Rate      float64    `json:"rate"`
	Aborted   comparison `json:"aborted"`
	Delivered comparison `json:"delivered"`
}

func compare(c attack.Comparison) comparison {
	return comparison{*newEstimate(c.Estimate), c.Predicted}
}

func (r *attackResult) setSuccess(e attack.Estimate, blind float64) {
	r.Success, r.Interval, r.Blind = &e.Value, [2]float64{e.Low, e.High}, blind
}

func game(play func(*attack.Lab, context.Context) (attack.Score, error)) func(context.Context, *options, *attack.Lab, *attackResult) error {
	return func(ctx context.Context, _ *options, l *attack.Lab, r *attackResult) error {
		score, err := play(l, ctx)
		r.setSuccess(score.Success, 0.5)
		if r.Protocol == "active" {
			r.Aborted = &score.Aborted
		}
		return err
	}
}

func runVolume(ctx context.Context, o *options, l *attack.Lab, r *attackResult) error {
	if err := r.setBounds(); err != nil {
		return err
	}
	return game((*attack.Lab).Volume)(ctx, o, l, r)
}

func runBelief(ctx context.Context, _ *options, l *attack.Lab, r *attackResult) error {
	if err := r.setBounds(); err != nil {
		return err
	}
	leak, err := l.Belief(ctx, r.Epsilon)
	r.setSuccess(leak.Success, 0.5)
	r.Predicted, r.Achieved = leak.Expected, newEstimate(leak.Delta)
	return err
}

// setBounds sets the most success that the planner allows, in a game of one message
// more or less.
func (r *attackResult) setBounds() (err error) {
	// With ε next to 0, δ is a total variation.
	t := r.target
	t.Epsilon, t.Sessions = 1e-12, 1
	var report plan.Report
	switch p := r.params.(type) {
	case active.Params:
		report, err = plan.EvaluateAt(t, p, 0) // nothing is dropped
		r.VolumeBound = (1 + report.Terms.Volume) / 2
	case noisy.Params:
		report, err = plan.Evaluate(t, p)
		r.ProvedBound = (1 + report.Delta) / 2
	default:
		return nil
	}
	r.Bound = 1 - (1-r.Delta)/(1+math.Exp(r.Epsilon))
	return err
}

func runProbe(ctx context.Context, _ *options, l *attack.Lab, r *attackResult) error {
	score, err := l.Probe(ctx)
	r.setSuccess(score.Success, 0.5)
	r.Aborted, r.With, r.Without = &score.Aborted, newEstimate(score.First), newEstimate(score.Second)
	r.InformedWith, r.InformedWithout = newEstimate(score.SureWith), newEstimate(score.SureWithout)
	return err
}

func runTrace(ctx context.Context, _ *options, l *attack.Lab, r *attackResult) error {
	tracing, err := l.Trace(ctx)
	if err != nil {
		return err
	}
	r.setSuccess(tracing.Named.Estimate, 1/float64(tracing.Onions))
	r.Predicted, r.Rho = tracing.Named.Predicted, &tracing.Rho
	for _, c := range tracing.Rounds {
		r.Distances = append(r.Distances, compare(c))
	}
	return nil
}

func runAborts(ctx context.Context, _ *options, l *attack.Lab, r *attackResult) error {
	rates, err := l.Rates()
	if err != nil {
		return err
	}
	losses, err := l.Aborts(ctx, rates)
	for _, loss := range losses {
		r.Rates = append(r.Rates, rateResult{loss.Rate, compare(loss.Aborted), compare(loss.Delivered)})
	}
	return err
}

func (r attackResult) print(w io.Writer) error {
	var out bytes.Buffer
	printTable(&out, r.rows())
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	if r.Distances != nil {
		fmt.Fprint(table, "\nround\tsquared distance from uniform\t95% interval\tplanner\n")
	}
	for i, d := range r.Distances {
		fmt.Fprintf(table, "%d\t%.3g\t%.3g to %.3g\t%.3g\n", i+1, d.Measured, d.Interval[0], d.Interval[1], d.Predicted)
	}
	if r.Rates != nil {
		fmt.Fprint(table, "\ndrop rate\tsessions aborted\t95% interval\tplanner\tdelivered\tif none aborted\n")
	}
	for _, row := range r.Rates {
		a, d := row.Aborted, row.Delivered
		fmt.Fprintf(table, "%g\t%.3f\t%.3f to %.3f\t%.3f\t%.3f\t%.3f\n", row.Rate, a.Measured, a.Interval[0], a.Interval[1], a.Predicted, d.Measured, d.Predicted)
	}
	table.Flush()
	fmt.Fprintln(&out)
	for _, note := range r.notes() {
		fmt.Fprintln(&out, note)
	}
	_, err := out.WriteTo(w)
	return err
}

func (r attackResult) rows() []row {
	rows := []row{
		rowf("attack", "%s", r.Attack),
		rowf("protocol", "%v", r.parameters),
		r.privacy.row(r.parameters),
		rowf("suite", "%s", r.Suite),
		rowf("seed", "%d", r.Seed),
		rowf("trials", "%d, in %.1f s", r.Trials, r.Seconds),
	}
	if r.Aborted != nil {
		rows = append(rows, rowf("aborted", "%.3f of trials", *r.Aborted))
	}
	if r.Success != nil {
		rows = append(rows, rowf("success", "%.3f (95%% interval %.3f to %.3f; %.3g is blind)", *r.Success, r.Interval[0], r.Interval[1], r.Blind))
	}
	if r.With != nil {
		rows = append(rows, rowf("no abort", "%v with the message", r.With), rowf("", "%v without", r.Without),
			rowf("informed test", "%v with the message", r.InformedWith), rowf("", "%v without", r.InformedWithout),
			rowf("planner", "probe term %.3g", r.report.Terms.Probe))
	}
	if r.Achieved != nil {
		rows = append(rows, rowf("its own odds", "success %.3f", r.Predicted), rowf("δ achieved", "%v", r.Achieved))
	}
	if r.ProvedBound > 0 {
		rows = append(rows, rowf("planner", "success at most %.3f by (ε, δ), and %.3f by the theorem at ε 0", r.Bound, r.ProvedBound))
	}
	if r.VolumeBound > 0 {
		rows = append(rows, rowf("planner", "at most %.3f by (ε, δ), and %.3f by the volume term", r.Bound, r.VolumeBound))
	}
	if r.Rho != nil {
		rows = append(rows, rowf("planner", "success %.3f, ρ %.4f", r.Predicted, *r.Rho))
	}
	return rows
}

func (r attackResult) notes() (notes []string) {
	if r.Toy {
		notes = append(notes, "These are toy parameters: they show a mechanism, and miss the privacy target. State one, as with -delta, to attack planned parameters.")
	}
	if (r.Protocol == "passive" || r.Protocol == "padded") && r.Attack != "trace" && r.Attack != "volume" {
		notes = append(notes, "This adversary is active, and this protocol's privacy is not promised against one.")
	}
	if r.With != nil {
		notes = append(notes, "The informed test fires when nobody aborts, although every check that could miss the dropped onion was at its threshold. "+
			"For each pair of shares, (ε, δ) promises that the first is at most e^ε times the second, plus δ.")
	}
	if r.Distances != nil {
		notes = append(notes, "Success is naming the target's recipient. Rare paths carry much of a small distance, so in late rounds the measurement tends to fall short and its interval is too narrow.")
	}
	return append(notes, "The privacy row and the planner's figures are calculated: ramson plan says what kind of claim they are. The rest is measured, for one adversary, and is no proof.")
}
