package sim

import (
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// A Report is the outcome of a session.
type Report struct {
	Sent       int // messages in the input
	Delivered  int // of those, how many reached their recipient unchanged
	Unexpected int // messages output that nobody sent to that party, or too often

	// Output[i] is what party i output.
	Output [][][]byte

	// Aborts has the parties that aborted, and why.
	Aborts map[onion.PartyID]*mix.AbortError

	// NotPermutation says that the protocol is private only if every party gets
	// exactly one onion, and that this input breaks that rule.
	NotPermutation bool

	Rounds    int   // the latency
	Onions    int64 // sent over any link, padding and a party's link to itself included
	OnionSize int   // in bytes

	// BlowUp is Onions per message, or 0 with no messages. Where each party sends
	// exactly one onion, a silent party's ⊥ is a message, as in the paper.
	BlowUp float64

	// ServerLoad is the mean, and PeakLoad the most, of the onions that a server
	// received in a round before the last. With only one round, they are 0.
	ServerLoad float64
	PeakLoad   int

	// Stats are summed over all parties and rounds.
	Stats mix.Stats

	// Unseeded says that the parties are not from this module, and drew their own
	// randomness, so that the run need not repeat.
	Unseeded bool
}

type loadMeter struct {
	onions, samples int64
	peak            int
}

// measure takes one round's sample from the servers' inboxes.
func (m *loadMeter) measure(r *run) {
	add := func(n *node) {
		m.onions += int64(len(n.inbox))
		m.samples++
		m.peak = max(m.peak, len(n.inbox))
	}
	for _, id := range r.profile.Servers {
		add(&r.nodes[id])
	}
	if r.profile.Servers == nil {
		for i := range r.nodes {
			add(&r.nodes[i])
		}
	}
}

// complete fills in all that Run does not count as it goes.
func (report *Report) complete(r *run, load loadMeter) {
	report.ServerLoad = float64(load.onions) / float64(max(load.samples, 1))
	report.PeakLoad = load.peak
	if messages := r.messages(); messages > 0 {
		report.BlowUp = float64(report.Onions) / float64(messages)
	}
	report.NotPermutation = r.needsPermutation() && !r.isPermutation()
	report.Sent = r.sent()

	type delivery struct {
		to   onion.PartyID
		body string
	}
	owed := make(map[delivery]int, report.Sent)
	for _, msgs := range r.Input {
		for _, m := range msgs {
			owed[delivery{m.To, string(m.Body)}]++
		}
	}
	report.Output, report.Aborts = make([][][]byte, len(r.nodes)), map[onion.PartyID]*mix.AbortError{}
	for i := range r.nodes {
		n, id := &r.nodes[i], onion.PartyID(i)
		report.Output[i] = n.delivered
		report.Stats.Add(n.stats)
		report.Unseeded = report.Unseeded || engine.Of(n.party) == nil
		if n.abort != nil {
			report.Aborts[id] = n.abort
		}
		for _, body := range n.delivered {
			if d := (delivery{id, string(body)}); owed[d] > 0 {
				owed[d]--
				report.Delivered++
			} else {
				report.Unexpected++
			}
		}
	}
}

// needsPermutation reports whether every party sends one onion and is owed one.
func (r *run) needsPermutation() bool {
	for party := range r.nodes {
		owed := r.profile.Owed(onion.PartyID(party))
		if owed.Last != 1 || !owed.Exact {
			return false
		}
	}
	return r.profile.OneOnion
}

// isPermutation reports whether the parties' one onion each go to all different
// recipients.
func (r *run) isPermutation() bool {
	taken := make([]bool, len(r.nodes))
	for i := range r.nodes {
		to := onion.PartyID(i)
		if msgs := r.input(i); len(msgs) > 0 {
			to = msgs[0].To
		}
		if uint64(to) >= uint64(len(taken)) || taken[to] {
			return false
		}
		taken[to] = true
	}
	return true
}
