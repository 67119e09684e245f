package plan

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// ZeroThreshold, as a Threshold given to [Plan], stands for 0, since 0 itself
// asks for one to be planned.
const ZeroThreshold = -1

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

func (p activeProtocol) evaluate(t Target) (Report, error) {
	return evaluateActive(t, *p.Params, bestShare)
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
	all, dropped := compose(t.Epsilon, t.sessions(), at, meets)
	onions := float64(p.Checkpoints)*float64(p.Hops) + 1
	return Report{
		Epsilon:        t.Epsilon,
		Delta:          min(1, all.Escape+all.Detect+all.Mix+all.Volume+all.Probe+all.Composition),
		Terms:          all,
		CorruptParties: t.Corrupted(),
		CorruptServers: t.Corrupted(),
		Dropped:        dropped,
		FalseAbort:     falseAbort(t, p),
		Cost:           newCost(p.Onion(t.suite(), t.MessageSize), onions*float64(p.Hops+1), onions),
		Claim:          activeClaim,
	}, nil
}

func (p activeProtocol) leastEpsilon(t Target) (float64, error) {
	b := newBound(t, *p.Params)
	return firstEpsilon(func(epsilon float64) bool {
		t.Epsilon = epsilon
		return b.meetsAny(t.goals())
	}), nil
}

func (p activeProtocol) fill(t Target) error {
	whole := around(*p.Params)
	err := cmp.Or(checkEpsilon(t.Epsilon), whole.lo.Validate(t.Parties), t.checkHonest(t.Corrupted(), minHonest))
	if err != nil {
		return err
	}
	found, ok := whole.cheapest(t)
	if !ok {
		return p.explain(t)
	}
	*p.Params = found
	return nil
}

// explain finds why the target is out of reach, by relaxing it step by step.
func (p activeProtocol) explain(t Target) error {
	lossless := t
	lossless.Loss = 0
	anything, unprobed := around(active.Params{}), around(active.Params{})
	unprobed.unprobed = true
	if !unprobed.promising(lossless, t.goals()) {
		if !unprobed.promising(lossless, []goal{{math.Inf(1), t.Delta / t.sessions()}}) {
			return unreachable("mixing needs more than the format's %d hops; "+
				"lower the corrupt share or raise delta", maxHops+1)
		}
		return unreachable("hiding the volumes needs more than the format's %d hops with %d checkpoints; "+
			"raise epsilon or delta, or plan for fewer sessions", maxHops+1, checkpoint.MaxCheckpoints)
	}
	if !anything.promising(lossless, t.goals()) {
		return unreachable("at any threshold that detects an attack, so many corrupt parties can use aborts " +
			"to tell a message from a dummy; lower the corrupt share or raise delta")
	}

	var given []string
	names := []string{"hops", "checkpoints", "threshold"}
	for i, value := range []int{p.Hops, p.Checkpoints, p.Threshold} {
		if value != 0 {
			given = append(given, fmt.Sprint(names[i], " ", max(0, value)))
		}
	}
	switch {
	case given == nil && t.Loss == 0:
		return unreachable("nothing within the format's %d hops and %d checkpoints meets it; lower the corrupt share, "+
			"raise epsilon or delta, or plan for fewer sessions", maxHops+1, checkpoint.MaxCheckpoints)
	case given == nil:
		return unreachable("over the hops it needs, a loss of %v per hop cannot be told from an attack; "+
			"lower the loss or the corrupt share, or raise epsilon or delta", t.Loss)
	case t.Loss == 0:
		return unreachable("nothing with %s meets it; leave more to the planner, or raise epsilon or delta",
			strings.Join(given, " and "))
	}
	return unreachable("nothing with %s meets it at a loss of %v; leave more to the planner, lower the loss, "+
		"or raise epsilon or delta", strings.Join(given, " and "), t.Loss)
}
