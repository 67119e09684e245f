package attack

import (
	"context"
	"math"

	"github.com/ramson-project/ramson/mix/sim"
)

// A Leak is the outcome of [Lab.Belief] or [Lab.Collect].
type Leak struct {
	Score

	// Expected is the success that the adversary's own odds predict. If they are
	// exact, Success agrees with it.
	Expected float64

	// Delta is the δ that the adversary achieves at the given ε, in the worse of
	// the definition's two directions.
	Delta Estimate
}

// Belief plays the active adversary of Π_ν's proof, in docs/proofs.md. The inputs
// are neighbours: the target's message is sent, or is not.
//
// For each onion it keeps the exact chance that this is the target's, and it drops
// all for which that is 0, so that they give no cover. What is left at the end
// gives it the likelihood ratio of the two inputs.
func (l *Lab) Belief(ctx context.Context, epsilon float64) (Leak, error) {
	outcomes, err := l.outcomes(ctx, silence, func(who cast) player {
		t := newTracer(who.honest[:1], l.Corrupt)
		return player{sim.Adversary{Corrupt: l.Corrupt, Inspect: t.inspect, Tamper: t.prune}, l.byBelief(t, who)}
	})
	return newLeak(outcomes, epsilon), err
}

// newLeak scores verdicts that lean by the log of the likelihood ratio. With odds R on the input that was run, δ is the
// mean of (1 − e^ε/R)₊.
func newLeak(outcomes []outcome, epsilon float64) Leak {
	leak, excess := Leak{Score: score(outcomes)}, map[bool][]float64{}
	for _, o := range outcomes {
		logOdds := o.lean
		if !o.wasFirst {
			logOdds = -logOdds
		}
		excess[o.wasFirst] = append(excess[o.wasFirst], max(0, -math.Expm1(epsilon-logOdds)))
		leak.Expected += 1 / (1 + math.Exp(-math.Abs(logOdds))) / float64(len(outcomes))
	}
	up, down := share(excess[true]), share(excess[false])
	leak.Delta = estimate(max(up.Value, down.Value), max(up.Low(), down.Low()), max(up.High(), down.High()))
	return leak
}

// byBelief leans by the log of the likelihood ratio. Without the message, the onion
// that t follows is a dummy, and ends at the recipient once in N times.
func (l *Lab) byBelief(t *tracer, who cast) func() (verdict, error) {
	return func() (verdict, error) {
		return verdict{lean: math.Log(float64(l.parties()) * t.beliefAt(who.first)[0])}, nil
	}
}
