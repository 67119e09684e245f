package plan

import (
	"math"

	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

// A probe is a family of attacks that the paper's argument overlooks: who aborts
// depends on whether a dropped onion was a dummy. docs/security.md describes them,
// and docs/parameters.md has the formula, with these symbols. A check is one party's
// in one round. It is primed if one more loss would make it abort.
type probe struct {
	hops          int     // L
	honest, kappa float64 // h, κ
	slots, p      float64 // S, and the chance that a slot is used
	onions        float64 // μ·L: the sender's dummies
	spare         float64 // q: the chance that corrupt parties owe a check fewer than t
}

func (b bound) spareAt(threshold int) float64 {
	if threshold == 0 {
		return 0
	}
	return math.Exp(stats.Dist{N: (b.parties - b.honest) * b.slots, P: b.p}.LogAtMost(threshold - 1))
}

// delta is the probe term, too high by at most about tolerance. It averages over
// the longest corrupt prefix among the sender's onions, in ranges that each count
// as their longest.
func (p probe) delta(epsilon, tolerance float64) float64 {
	// reach bounds the chance that some onion's first r hops are corrupt.
	reach := func(r int) float64 { return chance(math.Log(p.onions) + float64(r)*math.Log(p.kappa)) }
	allowed := math.Expm1(min(epsilon/2, 300))
	tolerance = max(tolerance, precision*reach(p.hops), tiny)
	sum, left := 0.0, 1.0
	for r := 0; r < p.hops && left > tolerance; {
		r = min(p.hops, r+1+r/8)
		if deeper := reach(r); deeper < left {
			sum += (left - deeper) * p.informed(p.hops-r+1, allowed, tolerance/left)
			left = deeper
		}
	}
	return min(1, sum+left)
}

// informed is the δ of probing an onion that has so many hops still unknown,
// averaged over the number u of checks that cannot be primed. Ranges of u count
// as their least, and those too unlikely to add tolerance count as u = 0.
func (p probe) informed(hops int, allowed, tolerance float64) float64 {
	// w is the mean of 1/(X + 1), with X the sender's dummies for honest peers.
	draws := float64(hops)*p.honest*p.slots + 1
	w := -math.Expm1(draws*math.Log1p(-p.p)) / (draws * p.p)
	unprimed := stats.Dist{N: p.honest * float64(hops-1), P: p.spare}
	switch {
	case unprimed.N == 0:
		return w
	case unprimed.P == 1:
		return 0
	}
	given := func(u float64) float64 { return bestDrop(w, u/unprimed.N, allowed) }
	u := math.Floor(unprimed.N * unprimed.P)
	// Up to the mean, no smaller u is likelier.
	if half := math.Floor(u / 2); half > 0 {
		all := given(half) + half*math.Exp(unprimed.LogMass(half))*w
		if all <= tolerance {
			return all
		}
	}
	sum := given(u)
	for u > 0 {
		mass := math.Exp(unprimed.LogMass(u - 1))
		if rest := u * mass * w; rest <= tolerance+precision*sum {
			return min(w, sum+rest)
		}
		width := math.Ceil(math.Sqrt(u) / 4)
		u -= width
		sum += width * mass * given(u)
	}
	return min(w, sum)
}

// bestDrop is the δ of dropping the best number j of onions, when each is the
// message with probability w and a share q of the checks is not primed. Nobody
// aborts with probability q^j if they are all dummies. allowed is e^(ε/2) − 1:
// half of ε is left to the volumes, which the adversary sees as well. The result
// rises with w, and falls with q.
func bestDrop(w, q, allowed float64) float64 {
	if q == 0 {
		return w
	}
	if q >= 1 {
		return 0
	}
	gain, loss, logQ := w*(1-q), q*allowed, math.Log(q)
	peak, best := loss/gain-1/logQ, 0.0
	for _, j := range []float64{math.Floor(peak), math.Ceil(peak)} {
		j = max(1, min(j, math.Floor(1/w)))
		if j*gain > loss {
			best = max(best, chance((j-1)*logQ)*(j*gain-loss))
		}
	}
	return best
}
