package main

import (
	"fmt"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

// A protocol is what the command needs to know of one. Each has a file of its own.
type protocol struct {
	own     []string // the flags for its parameters, which other protocols refuse
	ignored []string // the flags for parts of the target that change nothing for it
	delta   float64  // the default; statistical privacy is cheap to tighten, and 2^-40 is its custom

	// statistical says that each party sends one onion, and that nothing is promised against an active adversary.
	statistical bool

	// choose plans what the request leaves open, and describes the result.
	choose func(r request) (setup, error)

	// A protocol with differential privacy has more to show, and others leave these nil. explain adds to a plan, and
	// bound adds to a game of one message more or less. For the target that bound is given, δ is a total variation.
	explain func(result *planResult) error
	bound   func(result *attackResult, variation plan.Target) error
}

var protocols = map[string]protocol{
	"active": activeProtocol, "noisy": noisyProtocol, "passive": passiveProtocol, "padded": paddedProtocol,
	"direct": directProtocol,
}

// A setup is a protocol's parameters and what they achieve, as all output shows them. A protocol leaves out the
// parameters that it does not have.
type setup struct {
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

	Collector *onion.PartyID `json:"collector,omitzero"`

	Corrupt        float64 `json:"corrupt"`
	CorruptParties int     `json:"corrupt_parties"`
	CorruptServers int     `json:"corrupt_servers"`
	Sessions       int     `json:"sessions"`
	Epsilon        float64 `json:"epsilon"`
	Delta          float64 `json:"delta"`
	Criterion      string  `json:"criterion,omitzero"` // Π_p: permutations, meeting or tracing
	Claim          string  `json:"claim"`

	params         mix.Profiler
	target         plan.Target // the request's, as the protocol completed it
	report         plan.Report
	leastEpsilon   func() (float64, error)
	deliveredShare func(absentRelays int) (float64, error)

	title, against string // the parameters and the adversary, in words
	terms          []term
	warning        string // the protocol's own
}

// A term is a part of a bound on δ.
type term struct {
	name  string
	value float64
}

// newSetup evaluates p, however weak, and fills in what all protocols show, as if every party were a server.
func newSetup[P plan.Params](r request, t plan.Target, p P) (setup, error) {
	report, err := plan.Evaluate(t, p)
	return setup{
		Protocol: r.protocol, Parties: t.Parties, Servers: t.Parties,
		Corrupt: t.Corrupt, CorruptParties: report.CorruptParties, CorruptServers: report.CorruptServers,
		Sessions: t.Sessions, Epsilon: report.Epsilon, Delta: report.Delta, Claim: report.Claim,
		params: any(p).(mix.Profiler), target: t, report: report,
		leastEpsilon:   func() (float64, error) { return plan.LeastEpsilon(t, p) },
		deliveredShare: func(absent int) (float64, error) { return plan.DeliveredShare(t.Parties, p, absent) },
		against:        fmt.Sprintf("%d of %d parties corrupt", report.CorruptParties, t.Parties),
	}, err
}

// printSetup prints the rows that every table has.
func (s setup) printSetup(t table) {
	privacy := fmt.Sprintf("ε %s, δ %s", roundUp(s.Epsilon), roundUp(s.Delta))
	if s.Delta >= 1 {
		privacy = "none shown (δ 1)"
	}
	privacy += ", with " + s.against
	if s.Sessions > 1 {
		privacy += fmt.Sprintf(", over %d sessions", s.Sessions)
	}
	t.row("protocol", "%s", s.title)
	t.row("privacy", "%s", privacy)
}

// roundUp prints an ε or a δ, or a bound on one.
func roundUp(x float64) string { return number.FormatUp(x, 3) }
