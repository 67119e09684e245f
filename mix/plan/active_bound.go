package plan

import (
	"math"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan/internal/stats"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

const (
	// The best c is sought by way of the number of dummies that survive, on a
	// grid that starts at 2 and has this many points per doubling. The grid does
	// not depend on the parameters, so that at any one point more hops or more
	// checkpoints can only help.
	gridSteps = 512

	// precision is the relative error allowed in finding the best c. It is less than margin.
	precision = 1e-9
)

// terms are the five parts of one session's δ for Π_a, at one c.
type terms struct {
	dropped                            float64 // c
	escape, detect, mix, volume, probe float64
}

func (t terms) sum() float64 { return t.escape + t.detect + t.mix + t.volume + t.probe }

// bound is Π_a's δ for one session, as a function of c.
type bound struct {
	probe             // has L, h, κ, S and p
	parties   float64 // N
	threshold int     // t
	dummies   float64 // expected between honest parties
	escape    float64
}

func newBound(t Target, p active.Params) bound {
	b := bound{parties: float64(t.Parties), threshold: p.Threshold}
	b.hops, b.honest, b.kappa = p.Hops, float64(t.honest()), float64(t.Corrupted())/b.parties
	b.slots, b.p = slots(t.Parties, p.Checkpoints)
	b.dummies = b.honest * b.honest * b.slots * b.p * float64(p.Hops)
	b.spare = b.spareAt(p.Threshold)
	b.setOnions(p)
	return b
}

// slots returns S and p.
func slots(parties, checkpoints int) (count, p float64) {
	count = float64(checkpoint.Params{Parties: parties, Rounds: 1, Checkpoints: checkpoints}.Slots())
	return count, float64(checkpoints) / (float64(parties) * count)
}

// setOnions sets what grows worse with the number of dummies that a party forms:
// escape, the chance that an honest party's onion has only corrupt hops in the
// second half of its path, and the probe's choice of onions.
func (b *bound) setOnions(p active.Params) {
	b.probe.onions = float64(p.Checkpoints) * float64(p.Hops)
	b.escape = chance(math.Log(b.honest*b.probe.onions) + float64(b.hops-b.hops/2)*math.Log(b.kappa))
}

// detect bounds the chance that an honest party carries on although only so
// many dummies survive. It rises with their number.
func (b bound) detect(survivors float64) float64 {
	missing := stats.Dist{N: b.honest * b.slots, P: b.p * (1 - survivors/b.dummies)}
	return chance(math.Log(b.honest) + missing.LogAtMost(b.threshold))
}

// mix is the tracing bound at half-way. More survivors mix faster but have
// further to go, so it takes a range of them and returns a floor for the range.
func (b bound) mix(fewest, most float64) float64 {
	rounds := b.hops/2 - 1
	// The formula falls to 0 at one onion, which in truth hides nothing.
	if rounds < 1 || fewest < 2 {
		return 1
	}
	return chance(logTrace(fewest, shrink(most, b.parties, b.kappa), rounds))
}

// volume is what the counts sent and received give away, too high by at most
// tolerance. It falls as more dummies survive.
func (b bound) volume(survivors, epsilon, tolerance float64) float64 {
	if b.honest < minHonest {
		return 1
	}
	trials := float64(b.hops) * b.slots
	sent := stats.Dist{N: trials * b.honest, P: b.p}
	received := stats.Dist{N: trials * (b.honest - 1) * (b.honest - 1), P: b.p * survivors / b.dummies / b.parties}
	return stats.Divergence(sent, received, epsilon, max(tiny, tolerance))
}

// at returns the terms when a share c is dropped.
func (b bound) at(c, epsilon float64) terms {
	survivors := (1 - c) * b.dummies
	volume, probe := b.volume(survivors, epsilon, 0), b.probe.delta(epsilon, 0)
	return terms{c, b.escape, b.detect(survivors), b.mix(survivors, survivors), volume, probe}
}

// best returns the terms at the best c, which it finds by bisecting on δ.
func (b bound) best(epsilon float64) terms {
	// No term is over 1, so some c is under 6 unless the grid is empty.
	best := 0.0
	for lo, hi := math.Log(tiny), math.Log(6); hi-lo > precision; {
		mid := (lo + hi) / 2
		if c, ok := b.under(epsilon, math.Exp(mid)); ok {
			best, hi = c, mid
		} else {
			lo = mid
		}
	}
	return b.at(best, epsilon)
}

// meets reports whether some c achieves g.
func (b bound) meets(g goal) bool {
	_, ok := b.under(g.epsilon, g.delta*(1-margin))
	return ok
}

// under returns the least c on the grid whose δ is under limit. δ need not have
// a single minimum, so a range is ruled out only by each term's floor over it.
func (b bound) under(epsilon, limit float64) (c float64, ok bool) {
	if b.dummies <= 2 || b.honest < minHonest {
		return 0, false
	}
	last := int(gridSteps * math.Log2(b.dummies/2))
	survivorsAt := func(i int) float64 { return min(b.dummies, math.Exp2(1+float64(last-i)/gridSteps)) }
	// The volume term is by far the slowest. Going from more survivors to fewer,
	// its last value is a floor for all that are left.
	volume, fixed := 0.0, b.escape+b.probe.delta(epsilon, precision*limit)
	i, ok := firstIn(0, last, func(lo, hi int) bool {
		most, fewest := survivorsAt(lo), survivorsAt(hi)
		rest := fixed + b.detect(fewest) + b.mix(fewest, most)
		if lo == hi && rest+volume < limit {
			volume = b.volume(most, epsilon, precision*limit)
		}
		return rest+volume < limit
	})
	return 1 - survivorsAt(i)/b.dummies, ok
}
