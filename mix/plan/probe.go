package plan

import (
	"math"

	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

// A probe is an attack that the paper's argument overlooks: who aborts depends on
// whether a dropped onion was a dummy.
//
// Corrupt parties withhold t of the checkpoints that they owe a party in a round,
// so that it aborts at one more loss. The adversary then drops a few of the
// sender's onions. If it has done this everywhere and nobody aborts, it dropped a
// message, which it could not have seen with none sent, whatever ε is.
type probe struct {
	message float64 // w: the chance that one of the sender's onions is its message
	spare   float64 // q: the chance that corrupt parties owe a check fewer than t
}

func (b bound) newProbe() probe {
	// The mean of 1/(X + 1), with X the sender's dummies for honest peers.
	draws := float64(b.hops)*b.honest*b.slots + 1
	return probe{-math.Expm1(draws*math.Log1p(-b.p)) / (draws * b.p), b.spare(b.threshold)}
}

func (b bound) spare(threshold int) float64 {
	if threshold == 0 {
		return 0
	}
	return math.Exp(stats.Dist{N: (b.parties - b.honest) * b.slots, P: b.p}.LogAtMost(threshold - 1))
}

// delta is the δ that the probe achieves by dropping the best number j of onions.
// Nobody aborts with probability q^j if they are all dummies, and the message is
// among them with probability j·w. Half of ε is left to the volumes, which the
// adversary sees as well. The result rises with w and falls with q.
func (p probe) delta(epsilon float64) float64 {
	w, q := p.message, p.spare
	if q == 0 {
		return w
	}
	if q >= 1 {
		return 0
	}
	gain, allowed := w*(1-q), q*math.Expm1(min(epsilon/2, 300))
	peak, best := allowed/gain-1/math.Log(q), 0.0
	for _, j := range []float64{math.Floor(peak), math.Ceil(peak)} {
		if j = max(1, min(j, math.Floor(1/w))); j*gain > allowed {
			best = max(best, chance((j-1)*math.Log(q)+math.Log(j*gain-allowed)))
		}
	}
	return best
}
