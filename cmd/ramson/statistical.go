package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

// This file has what Π_p and Π_n share: each party sends one onion through a few servers, and ε is 0.

// statisticalTarget raises the parties to carry the input, unless a flag has fixed them.
func (r request) statisticalTarget() (plan.Target, error) {
	t := r.target
	t.Delta = cmp.Or(t.Delta, 0x1p-40) // statistical privacy is cheap to tighten, and has a customary level
	t.Parties = max(t.Parties, r.linesToCarry())
	if r.typed["parties"] && t.Parties > r.target.Parties {
		return t, fmt.Errorf("-input has %d lines, but with -protocol %s each of the %d parties sends only one: "+
			"raise -parties", len(r.lines), r.protocol, r.target.Parties)
	}
	return t, nil
}

func (r request) serversOf(parties int) int {
	return cmp.Or(r.servers, int(math.Ceil(math.Sqrt(float64(parties)))))
}

// leastByHand returns 1 for a run with one party, for which nothing can be planned, and otherwise 0.
func (r request) leastByHand(t plan.Target) int {
	if r.runs() && t.Parties == 1 {
		return 1
	}
	return 0
}

// complete plans p, unless it is whole already: then it is kept, however weak.
func complete[P plan.Params](t plan.Target, p P, whole bool) (P, plan.Report, error) {
	if !whole {
		return plan.Plan(t, p)
	}
	report, err := plan.Evaluate(t, p)
	return p, report, err
}

func (r request) lossWarnings() []string {
	if !r.typed["loss"] || r.target.Loss == 0 {
		return nil
	}
	return []string{fmt.Sprintf("-loss is not met: -protocol %s promises nothing if onions are lost", r.protocol)}
}

// addressOneEach gives each message its own sender and its own recipient. The senders write to each other, so that
// with the silent parties, who write to themselves, the recipients form a permutation. A collector gets them all.
func addressOneEach(s setup, bodies [][]byte, random *rand.Rand) [][]mix.Message {
	input := make([][]mix.Message, s.Parties)
	senders := random.Perm(s.Parties)
	for i, j := range random.Perm(len(bodies)) {
		to := cmp.Or(s.Collector, new(onion.PartyID(senders[j])))
		input[senders[i]] = []mix.Message{{To: *to, Body: bodies[i]}}
	}
	return input
}
