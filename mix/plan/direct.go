package plan

import (
	"cmp"
	"fmt"
)

// Direct returns the cost of using no relays: each party sends every party that
// many one-hop onions, of which those it has no message for are dummies. Zero
// means one. The traffic is then always the same, so ε and δ are 0 for any number
// of sessions, though a recipient sees who wrote to it. In a small network this
// is cheaper than Π_a or Π_ν.
func Direct(t Target, messages int) (Cost, error) {
	if err := t.check(); err != nil {
		return Cost{}, err
	}
	if messages < 0 {
		return Cost{}, fmt.Errorf("plan: messages is %d, want at least 0", messages)
	}
	parties := float64(t.Parties)
	cost := newCost(t.oneHop(), parties*float64(cmp.Or(messages, 1)), 0)
	cost.BlowUp = parties
	return cost, nil
}
