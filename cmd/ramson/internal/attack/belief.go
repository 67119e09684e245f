package attack

import (
	"context"
	"math"

	"github.com/ramson-project/ramson/mix/sim"
)

// Belief plays the active adversary of Π_ν's proof, in docs/proofs.md. The inputs
// are neighbours: the target's message is sent, or is not.
//
// For each onion it keeps the exact chance that this is the target's, and it drops
// all for which that is 0, so that they give no cover. What is left at the end
// gives it the likelihood ratio of the two inputs.
func (l *Lab) Belief(ctx context.Context) (Result, error) {
	return l.playWithOdds(ctx, silence, func(who cast) player { return l.believer(who, true) })
}

// believer leans by the log of the likelihood ratio. Without the message, the onion that it follows is a dummy, and
// ends at the recipient once in N times.
func (l *Lab) believer(who cast, drops bool) player {
	t := newTracer(who.honest[:1], l.Corrupt)
	a := sim.Adversary{Corrupt: l.Corrupt, Inspect: t.inspect, Watch: t.watch}
	if drops {
		a.Watch, a.Tamper = nil, t.prune
	}
	return player{a, func() (verdict, error) {
		return verdict{lean: math.Log(float64(l.parties()) * t.beliefAt(who.first)[0])}, nil
	}}
}

// playWithOdds is play for verdicts that lean by the log of the likelihood ratio. With odds R on the input that was
// run, δ is the mean of (1 − e^ε/R)₊.
func (l *Lab) playWithOdds(ctx context.Context, choose inputs, newPlayer func(cast) player) (Result, error) {
	r, err := l.play(ctx, choose, newPlayer)
	up, down := r.byInput(func(o outcome) float64 {
		logOdds := o.lean
		if !o.wasFirst {
			logOdds = -logOdds
		}
		return max(0, -math.Expm1(l.Epsilon-logOdds))
	})
	r.Achieved = new(estimate(max(up.Value, down.Value), max(up.Low(), down.Low()), max(up.High(), down.High())))
	for _, o := range r.outcomes {
		r.Predicted += 1 / (1 + math.Exp(-math.Abs(o.lean))) / float64(l.Trials)
	}
	return r, err
}
