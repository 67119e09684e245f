package plan

import (
	"cmp"
	"fmt"

	"github.com/ramson-project/ramson/mix/active"
)

const (
	activeClaim = "This evaluates the paper's argument against an active adversary and is not a new proof: " +
		"it assumes ideal cryptography, static corruption, drops that cannot depend on a dummy's checkpoint round, " +
		"independent sent and received volumes, and aborts that reveal no more than the probe term allows for."

	// minHonest is the paper's condition N ≥ 3/(1 − κ).
	minHonest = 3

	// bestShare in place of c asks for the best one.
	bestShare = -1
)

// EvaluateAt is [Evaluate] for Π_a at a chosen c, in [0, 1), in place of the
// best one. At 0, Terms.Volume is what the counts give away if nothing is dropped.
func EvaluateAt(t Target, p active.Params, c float64) (Report, error) {
	if err := t.check(); err != nil {
		return Report{}, err
	}
	if !(c >= 0 && c < 1) {
		return Report{}, fmt.Errorf("plan: c is %v, want at least 0 and below 1", c)
	}
	return evaluateActive(t, p, c)
}

func evaluateActive(t Target, p active.Params, c float64) (Report, error) {
	if err := cmp.Or(checkEpsilon(t.Epsilon), p.Validate(t.Parties)); err != nil {
		return Report{}, err
	}
	b := newBound(t, p)
	at, meets := b.best, b.meets
	if c != bestShare {
		at = func(epsilon float64) terms { return b.at(c, epsilon) }
		meets = func(g goal) bool { return at(g.epsilon).sum() <= g.delta }
	}
	all, slack := compose(t.Epsilon, t.sessions(), at, meets)
	onions := float64(p.Checkpoints)*float64(p.Hops) + 1
	return Report{
		Epsilon:        t.Epsilon,
		Delta:          min(1, all.sum()+slack),
		Terms:          Terms{Escape: all.escape, Detect: all.detect, Mix: all.mix, Volume: all.volume, Probe: all.probe, Composition: slack},
		CorruptParties: t.Corrupted(),
		CorruptServers: t.Corrupted(),
		Dropped:        all.dropped,
		FalseAbort:     falseAbort(t, p),
		Cost:           newCost(p.Onion(t.suite(), t.MessageSize), onions*float64(p.Hops+1), onions),
		Claim:          activeClaim,
	}, nil
}

func leastEpsilonActive(t Target, p active.Params) (float64, error) {
	if err := p.Validate(t.Parties); err != nil {
		return 0, err
	}
	b := newBound(t, p)
	return leastEpsilon(func(epsilon float64) bool {
		t.Epsilon = epsilon
		return b.meetsAny(t.goals())
	}), nil
}
