package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

// planResult is what plan prints.
type planResult struct {
	parameters
	privacy
	Terms map[string]float64 `json:"terms"`

	// Params is the protocol's Params, as encoding/json writes and reads them.
	Params json.RawMessage `json:"params"`

	// Π_a and Π_ν. LeastEpsilon is also left out if no ε reaches the target's δ.
	LeastEpsilon *float64 `json:"least_epsilon,omitzero"`
	Direct       *direct  `json:"direct,omitzero"`

	// Π_ν only, and only if it promises something.
	Witness *witness `json:"witness,omitzero"`

	// Π_a only.
	Dropped    *float64 `json:"dropped,omitzero"`
	Loss       *float64 `json:"loss,omitzero"`
	FalseAbort *float64 `json:"false_abort,omitzero"`

	Suite       string  `json:"suite"`
	MessageSize int     `json:"message_size"`
	Rounds      int     `json:"rounds"`
	Layers      float64 `json:"layers"`
	OnionSize   int     `json:"onion_size"`
	BytesSent   float64 `json:"bytes_sent"`
	BlowUp      float64 `json:"blowup"`
	ServerLoad  float64 `json:"server_load"`
}

// direct is the cost per party of sending to every party with no relay between.
type direct struct {
	Layers    float64 `json:"layers"`
	BytesSent float64 `json:"bytes_sent"`
}

// witness is a [plan.Witness] under the output's names.
type witness struct {
	Q       []int   `json:"q"`
	Lambda  float64 `json:"lambda"`
	Beta    float64 `json:"beta"`
	Epsilon float64 `json:"epsilon"`
}

func planCommand(_ context.Context, c console, args []string) error {
	o := newPlanOptions("plan")
	o.goal.MessageSize = 256
	o.count(&o.goal.MessageSize, "message-size", 0, onion.MessageSizeLimit, "cost onions that hold this many `bytes` (default 256)")
	if err := o.parse(c, args); err != nil {
		return err
	}
	result, err := o.plan()
	if err != nil {
		return usageError{err}
	}
	o.warnOfTarget(c, result.parameters)
	if chance := result.report.FalseAbort; chance >= 0.01 {
		c.warnf("a loss of %v per hop aborts up to %.3g%% of sessions: raise -threshold", o.goal.Loss, 100*chance)
	}
	if o.json {
		return printJSON(c.stdout, result)
	}
	return printClaimed(c.stdout, result.rows(), result.Claim)
}

func (o *options) plan() (planResult, error) {
	_, shown, err := o.resolve()
	if err != nil {
		return planResult{}, err
	}
	t, cost := shown.target, shown.report.Cost
	r := planResult{
		parameters: shown, privacy: newPrivacy(shown), Terms: map[string]float64{},
		Suite: o.suite.String(), MessageSize: t.MessageSize, Rounds: cost.Rounds, Layers: cost.Layers,
		OnionSize: cost.OnionSize, BytesSent: cost.BytesSent, BlowUp: cost.BlowUp, ServerLoad: cost.ServerLoad,
	}
	if r.Params, err = json.Marshal(shown.params); err != nil {
		return r, err
	}
	for _, term := range shown.terms() {
		r.Terms[term.name] = term.value
	}
	switch p := shown.params.(type) {
	case active.Params:
		r.Dropped, r.Loss, r.FalseAbort = &shown.report.Dropped, &t.Loss, &shown.report.FalseAbort
		err = addDifferential(&r, p)
	case noisy.Params:
		var w plan.Witness
		if w, err = plan.FindWitness(t, p); r.Delta < 1 {
			r.Witness = &witness{append([]int{}, w.Q...), w.Lambda, w.Beta, w.Epsilon}
		}
		err = cmp.Or(err, addDifferential(&r, p))
	}
	return r, err
}

// addDifferential adds what Π_a and Π_ν both show.
func addDifferential[P plan.Params](r *planResult, p P) error {
	least, err := plan.LeastEpsilon(r.target, p)
	if err != nil {
		return err
	}
	if !math.IsInf(least, 1) {
		r.LeastEpsilon = &least
	}
	cost, err := plan.Direct(r.target, r.Messages)
	r.Direct = &direct{cost.Layers, cost.BytesSent}
	return err
}

type term struct {
	name  string
	value float64
}

// terms returns the parts of the bound that p's protocol has.
func (p parameters) terms() []term {
	t := p.report.Terms
	switch p.Protocol {
	case "passive":
		return []term{{"permutations", t.Permutations}, {"tracing", t.Tracing}, {"meeting", t.Meeting}}
	case "noisy":
		return []term{{"mix", t.Mix}, {"trim", t.Trim}, {"volume", t.Volume}}
	case "padded":
		return []term{{"overflow", t.Overflow}}
	}
	terms := []term{{"escape", t.Escape}, {"detect", t.Detect}, {"mix", t.Mix}, {"volume", t.Volume}, {"probe", t.Probe}}
	if t.Composition > 0 {
		terms = append(terms, term{"composition", t.Composition})
	}
	return terms
}

func (r planResult) rows() []row {
	var terms []string
	for _, term := range r.terms() {
		terms = append(terms, fmt.Sprintf("%s %.3g", term.name, term.value))
	}
	if r.Dropped != nil {
		terms = append(terms, fmt.Sprintf("at c %.3g", *r.Dropped))
	}
	rows := []row{rowf("protocol", "%v", r.parameters), r.privacy.row(r.parameters), {"terms", strings.Join(terms, ", ")}}
	if w := r.Witness; w != nil {
		text := fmt.Sprintf("H %d, q %v, λ %.7g, β %.6g", len(w.Q), w.Q, w.Lambda, w.Beta)
		if w.Epsilon != r.Epsilon {
			text += fmt.Sprintf(", at ε %.7g", w.Epsilon)
		}
		rows = append(rows, row{"witness", text})
	}
	if r.LeastEpsilon != nil {
		rows = append(rows, rowf("least ε", "%.3g at δ %.3g", *r.LeastEpsilon, r.target.Delta))
	}
	if r.FalseAbort != nil {
		rows = append(rows, rowf("false abort", "at most %.3g%% of sessions, at a loss of %v per hop", 100**r.FalseAbort, *r.Loss))
	}
	rows = append(rows,
		rowf("latency", "%d rounds", r.Rounds),
		rowf("layers", "%.0f formed per party, and as many peeled", r.Layers),
		rowf("onion size", "%s, for messages of %s", byteSize(float64(r.OnionSize)), byteSize(float64(r.MessageSize))),
		rowf("bytes sent", "%s per party and session", byteSize(r.BytesSent)),
		rowf("blow-up", "%.1f onions sent per message", r.BlowUp),
		rowf("server load", "%.1f onions per round (%s)", r.ServerLoad, byteSize(r.ServerLoad*float64(r.OnionSize))),
	)
	if d := r.Direct; d != nil {
		rows = append(rows, rowf("all direct", "%.0f layers and %s per party, to send straight to everyone: ε = δ = 0, but a recipient sees who wrote", d.Layers, byteSize(d.BytesSent)))
	}
	return rows
}
