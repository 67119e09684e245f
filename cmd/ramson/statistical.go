package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ramson-project/ramson/mix/plan"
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

func (r request) lossWarnings() []string {
	if !r.typed["loss"] || r.target.Loss == 0 {
		return nil
	}
	return []string{fmt.Sprintf("-loss is not met: -protocol %s promises nothing if onions are lost", r.protocol)}
}
