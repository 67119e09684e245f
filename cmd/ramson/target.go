package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix/plan"
)

// defineTarget defines the flags that state the privacy wanted.
func (o *options) defineTarget() {
	o.goal = plan.Target{Corrupt: 0.1, Epsilon: math.Ln2, Loss: 0.001, Sessions: 1}
	o.number(&o.goal.Corrupt, "corrupt", "at least 0 and below 1, such as 0.2 or 20%", func(x float64) bool { return x >= 0 && x < 1 },
		"active, noisy, passive: the adversary has a share `κ` of the parties (default 0.1)")
	o.number(&o.goal.Epsilon, "epsilon", "above 0, such as 0.5 or 'ln 2' in quotes", func(x float64) bool { return x > 0 },
		"active, noisy: the target's `ε` (default ln 2)")
	o.number(&o.goal.Delta, "delta", "above 0 and below 1, such as 1e-4 or 2^-40", func(x float64) bool { return x > 0 && x < 1 },
		"the target's `δ`, such as 1e-6 or 2^-40 (default 1e-4 for active and noisy, otherwise 2^-40)")
	o.number(&o.goal.Loss, "loss", "from 0 to 1, such as 0.001 or 0.1%", func(x float64) bool { return x >= 0 && x <= 1 },
		"active: plan for an innocent loss of this `share` of onions at each hop (default 0.001)")
	o.count(&o.goal.Sessions, "sessions", 1, plan.MaxSessions, "`k` sessions together must meet the target (default 1)")
	o.flags.BoolVar(&o.tracing, "tracing", false, "passive: hide only from an adversary that does not know the others' recipients (default any two permutations)")
	o.flags.BoolVar(&o.goal.Meeting, "meeting", false, "passive: hide only whether two senders swapped recipients")
}

// number defines a flag for a finite number.
func (o *options) number(v *float64, name, want string, ok func(float64) bool, usage string) {
	o.flags.Func(name, usage, func(s string) (err error) {
		if *v, err = number.Float(s); errors.Is(err, number.ErrAmbiguous) {
			return err
		}
		if err != nil || !ok(*v) {
			return fmt.Errorf("want a number %s", want)
		}
		return nil
	})
}

// target returns the target that the flags state.
func (o *options) target() plan.Target {
	t := o.goal
	t.Parties, t.Suite = o.parties, o.suite
	t.Permutations = o.protocol == "passive" && !o.tracing && !t.Meeting
	if !o.oneEach() {
		t.Delta = cmp.Or(t.Delta, 1e-4)
	} else {
		// Statistical privacy is cheap to tighten, and has a customary level.
		t.Delta = cmp.Or(t.Delta, 0x1p-40)
	}
	return t
}

// oneEach reports whether every party must send one onion and get one. The other
// protocols take any messages, and their privacy is differential.
func (o *options) oneEach() bool { return o.protocol == "passive" || o.protocol == "padded" }

// privacy is what parameters achieve, as the output shows it.
type privacy struct {
	Corrupt        float64 `json:"corrupt"`
	CorruptParties int     `json:"corrupt_parties"`
	CorruptServers int     `json:"corrupt_servers"`
	Sessions       int     `json:"sessions"`
	Epsilon        float64 `json:"epsilon"`
	Delta          float64 `json:"delta"`
	Criterion      string  `json:"criterion,omitzero"` // Π_p: permutations, meeting or tracing
	Claim          string  `json:"claim"`
}

func newPrivacy(p parameters) privacy {
	t, r := p.target, p.report
	shown := privacy{t.Corrupt, r.CorruptParties, r.CorruptServers, t.Sessions, r.Epsilon, r.Delta, "", r.Claim}
	switch {
	case p.Protocol == "padded":
		shown.Corrupt = 0
	case t.Permutations:
		shown.Criterion = "permutations"
	case t.Meeting:
		shown.Criterion = "meeting"
	case p.Protocol == "passive":
		shown.Criterion = "tracing"
	}
	return shown
}

func (v privacy) row(p parameters) row {
	against := fmt.Sprintf("%d of %d parties corrupt", v.CorruptParties, p.Parties)
	switch p.Protocol {
	case "padded":
		against = "only the links watched"
	case "passive":
		against = fmt.Sprintf("%d of %d users and %d of %d servers watched", v.CorruptParties, p.Parties, v.CorruptServers, p.Servers)
	}
	switch v.Criterion {
	case "tracing":
		against += ", for tracing only"
	case "meeting":
		against += ", for one swap"
	}
	if v.Sessions > 1 {
		against += fmt.Sprintf(", over %d sessions", v.Sessions)
	}
	if v.Delta >= 1 {
		return rowf("privacy", "none shown (δ 1), with %s", against)
	}
	return rowf("privacy", "ε %.3g, δ %.3g, with %s", v.Epsilon, v.Delta, against)
}

// printClaimed prints a table, and what kind of claim its privacy figures are.
func printClaimed(w io.Writer, rows []row, claim string) error {
	if err := printTable(w, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\n%s\n", claim)
	return err
}

// warnOfTarget says where parameters fall short of the target.
func (o *options) warnOfTarget(c console, p parameters) {
	switch t, delta := o.target(), p.report.Delta; {
	case delta >= 1 && !o.byHand():
		c.warnf("no privacy is promised (δ is 1): there are too few honest parties to hide among")
	case delta >= 1:
		c.warnf("these parameters promise no privacy (δ is 1): leave more to the planner")
	case delta > t.Delta:
		c.warnf("these parameters give δ %.3g, and miss the target of %.3g: leave more to the planner", delta, t.Delta)
	}
	o.warnOfFallback(c, p)
	o.warnOfShare(c, p)
	if o.protocol == "padded" && o.given["corrupt"] && o.goal.Corrupt > 0 {
		c.warnf("-corrupt is not met: -protocol padded promises nothing against a corrupt server")
	}
	if o.oneEach() && o.given["loss"] && o.goal.Loss > 0 {
		c.warnf("-loss is not met: -protocol %s promises nothing if onions are lost", o.protocol)
	}
}

// warnOfFallback says when Π_p is judged by tracing, although that was not asked for.
func (o *options) warnOfFallback(c console, p parameters) {
	if o.target().Permutations && !p.target.Permutations && p.report.Delta < 1 {
		advice := "use fewer servers or lower -corrupt"
		switch {
		case p.Servers == 1 && o.goal.Corrupt > 0: // that definition then takes it to be corrupt
			advice = "use more servers or -corrupt 0"
		case o.byHand():
			advice = "leave -hops to the planner"
		}
		c.warnf("δ is for tracing only: by the paper's full definition the target is out of reach, and these parameters give δ %.3g; %s, or give -tracing",
			p.report.Terms.Permutations, advice)
	}
}

// warnOfShare says when a positive corrupt share comes to nobody.
func (o *options) warnOfShare(c console, p parameters) {
	if p.Protocol == "padded" || o.goal.Corrupt == 0 || p.report.CorruptServers > 0 {
		return
	}
	if p.Servers == 1 {
		c.warnf("-corrupt %v is not met: the only server is taken to be honest", o.goal.Corrupt)
		return
	}
	kind := "parties"
	if p.Servers < p.Parties {
		kind = "servers"
	}
	c.warnf("-corrupt %v comes to none of the %d %s, so all are taken to be honest: -corrupt 1/%[2]d allows for one", o.goal.Corrupt, p.Servers, kind)
}

// byHand reports whether a flag sets something that would otherwise be planned.
func (o *options) byHand() bool {
	return o.given["hops"] || o.given["checkpoints"] || o.given["threshold"] || o.given["noise"] || o.given["packet"]
}
