package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix/plan"
)

// planResult is what plan prints.
type planResult struct {
	setup
	Terms map[string]float64 `json:"terms"`

	// Params is the protocol's Params, as encoding/json writes and reads them.
	Params json.RawMessage `json:"params"`

	// Π_a and Π_ν, if some ε reaches the target's δ.
	LeastEpsilon *float64 `json:"least_epsilon,omitzero"`

	// Π_a and Π_ν, and the others where it is cheaper and does the same job.
	Direct *directCost `json:"direct,omitzero"`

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

	Absences []absence `json:"absences"` // of one relay, and of 1% of them if that is more
}

// An absence is the share of the present parties' messages that arrives while so many relays miss the session.
type absence struct {
	Absent    int     `json:"absent"`
	Delivered float64 `json:"delivered"`
}

// directCost is the cost per party of sending to every party with no relay between.
type directCost struct {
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
	r, s, err := parseRequest(c, "plan", "-message-size=256", args)
	if err != nil {
		return err
	}
	result, err := newPlanResult(s)
	if err != nil {
		return usageError{err}
	}
	c.warnOfTarget(r, s)
	if s.report.FalseAbort >= 0.01 {
		c.warnf("a loss of %v per hop aborts up to %.3g%% of sessions: raise -threshold",
			s.target.Loss, 100*s.report.FalseAbort)
	}
	return printResult(c.stdout, r, result)
}

func newPlanResult(s setup) (planResult, error) {
	cost := s.report.Cost
	params, err := json.Marshal(s.params)
	r := planResult{
		setup: s, Terms: map[string]float64{}, Params: params,
		Suite: s.target.Suite.String(), MessageSize: s.target.MessageSize, Rounds: cost.Rounds, Layers: cost.Layers,
		OnionSize: cost.OnionSize, BytesSent: cost.BytesSent, BlowUp: cost.BlowUp, ServerLoad: cost.ServerLoad,
	}
	for _, term := range s.terms {
		r.Terms[term.name] = term.value
	}
	relays := cmp.Or(s.Servers, s.Parties)
	for _, absent := range slices.Compact([]int{1, (relays + 99) / 100}) {
		share, shareErr := s.deliveredShare(absent)
		r.Absences, err = append(r.Absences, absence{absent, share}), cmp.Or(err, shareErr)
	}
	explain := protocols[s.Protocol].explain
	if explain != nil {
		least, leastErr := s.leastEpsilon()
		if !math.IsInf(least, 1) {
			r.LeastEpsilon = &least
		}
		err = cmp.Or(err, leastErr, explain(&r))
	}
	direct, directErr := plan.Direct(s.target, s.Messages)
	if explain != nil || direct.BytesSent < cost.BytesSent && s.Collector == nil {
		r.Direct = &directCost{direct.Layers, direct.BytesSent}
	}
	return r, cmp.Or(err, directErr)
}

func (r planResult) print(t table) {
	r.printSetup(t)
	r.printBound(t)
	t.row("delivered", "%s", r.delivered())
	t.row("latency", "%s", latency(r.Rounds))
	t.row("layers", "%.0f formed per party, and as many peeled", r.Layers)
	t.row("onion size", "%s, for messages of %s", byteSize(float64(r.OnionSize)), byteSize(float64(r.MessageSize)))
	t.row("bytes sent", "%s per party and session", byteSize(r.BytesSent))
	t.row("blow-up", "%.1f onions sent per message", r.BlowUp)
	if r.Servers > 0 {
		t.row("server load", "%.1f onions per round (%s)", r.ServerLoad, byteSize(r.ServerLoad*float64(r.OnionSize)))
	}
	if r.Direct != nil {
		r.printDirect(t)
	}
	fmt.Fprintf(t, "\n%s\n", r.Claim)
}

func (r planResult) delivered() string {
	var shares []string
	for _, a := range r.Absences {
		percent := math.Floor(1000*a.Delivered+1e-9) / 10 // down, except for a float's own error
		shares = append(shares, fmt.Sprintf("%.1f%% with %d", percent, a.Absent))
	}
	list := strings.Join(shares, " and ")
	switch {
	case protocols[r.Protocol].statistical:
		return fmt.Sprintf("%s of the %d servers absent, which ends the promise", list, r.Servers)
	case r.FalseAbort != nil:
		return fmt.Sprintf("%s of the %d parties absent (modelled)", list, r.Parties)
	}
	return fmt.Sprintf("%s of the %d parties absent", list, r.Parties)
}

// printBound prints how δ comes about.
func (r planResult) printBound(t table) {
	var terms []string
	for _, term := range r.terms {
		terms = append(terms, term.name+" "+roundUp(term.value))
	}
	if r.Dropped != nil {
		terms = append(terms, fmt.Sprintf("at c %.3g", *r.Dropped))
	}
	if terms != nil {
		t.row("terms", "%s", strings.Join(terms, ", "))
	}
	if w := r.Witness; w != nil {
		text := fmt.Sprintf("H %d, q %v, λ %.7g, β %.6g", len(w.Q), w.Q, w.Lambda, w.Beta)
		if w.Epsilon != r.Epsilon {
			text += ", at ε " + number.FormatUp(w.Epsilon, 7)
		}
		t.row("witness", "%s", text)
	}
	if r.LeastEpsilon != nil {
		t.row("least ε", "%s at δ %s", roundUp(*r.LeastEpsilon), roundUp(r.target.Delta))
	}
	if r.FalseAbort != nil {
		t.row("false abort", "at most %.3g%% of sessions, at a loss of %v per hop", 100**r.FalseAbort, *r.Loss)
	}
}
