package plan

import (
	"cmp"
	"math"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan/internal/stats"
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
	if err := cmp.Or(Target{Parties: parties, Loss: loss}.check(), p.Validate(parties)); err != nil {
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
func missing(parties, checkpoints, round int, loss float64) stats.Dist {
	count, p := slots(parties, checkpoints)
	lost := -math.Expm1(float64(round) * math.Log1p(-loss))
	return stats.Dist{N: float64(parties) * count, P: p * lost}
}

// abortIn bounds the chance that loss alone makes some party abort in a round.
// It rises with the round.
func abortIn(t Target, p active.Params, round int) float64 {
	logOne := missing(t.Parties, p.Checkpoints, round, t.Loss).LogAbove(p.Threshold)
	return chance(math.Log(float64(t.Parties)) + logOne)
}

// falseAbort is the union bound over all rounds.
func falseAbort(t Target, p active.Params) float64 {
	sum := 0.0
	for round := p.Hops; round >= 1 && sum < 1; round-- {
		term := abortIn(t, p, round)
		rest := float64(round) * term
		if rest <= precision*sum {
			return sum + rest
		}
		sum += term
	}
	return min(1, sum)
}

// tolerates reports whether p aborts rarely enough at the target's loss.
func (t Target) tolerates(p active.Params) bool { return falseAbort(t, p) < maxFalseAbort }

// delivered follows the share of parties still running, as if it were at its mean in
// each round. One that aborts relays no more, so later checkpoints go missing too.
func (p activeProtocol) delivered(parties, absent int) (float64, error) {
	present, err := avoids(1, parties, absent)
	if err != nil {
		return 0, err
	}
	running, relayed := 1.0, 1.0 // shares of the present parties, and of their onions
	for range p.Hops {
		running *= math.Exp(missing(parties, p.Checkpoints, 1, 1-present*relayed).LogAtMost(p.Threshold))
		relayed *= present * running
	}
	return relayed * running, nil
}
