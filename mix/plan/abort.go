package plan

import (
	"math"

	"github.com/ramson-project/ramson/internal/binomial"
	"github.com/ramson-project/ramson/mix/active"
)

// maxFalseAbort is the most that a plan lets innocent loss abort.
const maxFalseAbort = 0.01

// AbortChance predicts the chance that some party aborts a session of Π_a when
// every onion is lost with probability loss at each hop.
//
// It treats the checks of all parties and rounds as independent. They share only
// the slots of pairs, which can only make aborts coincide, so the prediction is
// an upper bound, and a close one. A [Report]'s FalseAbort is the union bound
// over the same checks: the two agree while they are small.
func AbortChance(parties int, p active.Params, loss float64) (float64, error) {
	if err := (Target{Parties: parties, Loss: loss}).check(); err != nil {
		return 0, err
	}
	if err := p.Validate(parties); err != nil {
		return 0, err
	}
	logNone := 0.0
	for round := 1; round <= p.Hops; round++ {
		logNone += missing(parties, p.Checkpoints, round, loss).LogAtMost(p.Threshold)
	}
	return math.Abs(math.Expm1(float64(parties) * logNone)), nil
}

// missing is the number of one party's checkpoints for a round that are lost on
// the way.
func missing(parties, checkpoints, round int, loss float64) binomial.Dist {
	count, p := slots(parties, checkpoints)
	lost := -math.Expm1(float64(round) * math.Log1p(-loss))
	return binomial.Dist{N: float64(parties) * count, P: p * lost}
}

// falseAbort is the union bound on an abort from loss alone. It stops adding
// once the sum passes limit.
func falseAbort(t Target, p active.Params, limit float64) float64 {
	sum := 0.0
	for round := p.Hops; round >= 1 && sum <= limit; round-- {
		term := chance(math.Log(float64(t.Parties)) + missing(t.Parties, p.Checkpoints, round, t.Loss).LogAbove(p.Threshold))
		// Earlier rounds lose less, so this term bounds each of theirs.
		if rest := float64(round) * term; rest <= precision*sum {
			return sum + rest
		}
		sum += term
	}
	return sum
}

// tolerates reports whether p aborts rarely enough at the target's loss.
func (t Target) tolerates(p active.Params) bool {
	return falseAbort(t, p, maxFalseAbort) < maxFalseAbort
}
