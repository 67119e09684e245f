package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// box is every (L, μ) between two corners.
//
// Bisection cannot find the cheapest plan, because more hops or checkpoints
// also lose more checkpoints innocently, which raises t and can undo the gain.
// At a fixed t, though, they only help, and t only rises with them. So nothing
// in a box beats its costliest corner with the t of its cheapest, and if that
// misses the target the whole box does. The probe term is the exception: it too
// asks for a t that rises with μ, and is treated as the loss is in fairThreshold.
type box struct {
	lo, hi   active.Params // their thresholds are the least and greatest allowed
	fixed    bool          // the threshold was given
	unprobed bool          // leave the probe term out
}

// work is the least in the box.
func (b box) work() int64 {
	return int64(b.lo.Checkpoints) * int64(b.lo.Hops) * int64(b.lo.Hops+1)
}

// split halves the box, on a logarithmic scale, along the side over which the
// work varies more.
func (b box) split() (box, box) {
	middle := func(lo, hi int) int { return int(math.Sqrt(float64(lo) * float64(hi))) }
	cheap, costly := b, b
	hops := float64(b.hi.Hops) / float64(b.lo.Hops)
	if hops*hops > float64(b.hi.Checkpoints)/float64(b.lo.Checkpoints) {
		cheap.hi.Hops = middle(b.lo.Hops, b.hi.Hops)
		costly.lo.Hops = cheap.hi.Hops + 1
	} else {
		cheap.hi.Checkpoints = middle(b.lo.Checkpoints, b.hi.Checkpoints)
		costly.lo.Checkpoints = cheap.hi.Checkpoints + 1
	}
	return cheap, costly
}

// promising reports whether the box may hold parameters that meet a goal.
func (b box) promising(t Target, goals []goal) bool {
	_, ok := b.threshold(t, goals)
	return ok
}

// threshold returns a t at which the box may meet a goal. For a box of one point
// the answer is exact.
func (b box) threshold(t Target, goals []goal) (int, bool) {
	// Just after S rises, the count of missing checkpoints varies more and
	// detection is a little worse. The last μ before that may be the best one.
	candidates := []int{b.hi.Checkpoints}
	count, _ := slots(t.Parties, b.hi.Checkpoints)
	before := (int(count) - 1) * t.Parties / 2
	if before >= b.lo.Checkpoints {
		candidates = append(candidates, before)
	}
	for _, checkpoints := range candidates {
		corner := active.Params{Hops: b.hi.Hops, Checkpoints: checkpoints, Threshold: b.fairThreshold(t, checkpoints)}
		best := newBound(t, corner)
		best.setOnions(b.lo)
		for _, g := range goals {
			search := thresholdSearch{best, g, b.spare(t, best, checkpoints)}
			threshold, ok := search.upTo(max(b.hi.Threshold, corner.Threshold))
			if ok {
				return threshold, true
			}
		}
	}
	return 0, false
}

// spare returns the best q for the probe term that the box may have at each t.
func (b box) spare(t Target, best bound, checkpoints int) func(threshold int) float64 {
	switch {
	case b.unprobed:
		return func(int) float64 { return 1 }
	case b.fixed: // more checkpoints would then make probing easier
		return func(int) float64 { return newBound(t, b.lo).probe.spare }
	case checkpoints > b.lo.Checkpoints:
		return func(threshold int) float64 { return best.spareAt(threshold + roundingSlack) }
	}
	return best.spareAt
}

// A thresholdSearch looks for the least t, from its bound's on, that meets a goal.
type thresholdSearch struct {
	bound bound
	goal  goal
	spare func(threshold int) float64
}

func (s thresholdSearch) upTo(most int) (int, bool) {
	lo := s.foiling(s.bound.threshold, most, s.goal.delta)
	if lo > most {
		return 0, false
	}
	if s.mayMeet(lo, lo) { // as it mostly does, and halving a wide range is slow
		return lo, true
	}
	// Once the probe term is negligible, a greater t can only detect less.
	hi := min(most, s.foiling(lo, most, precision*s.goal.delta))
	return firstIn(lo+1, hi, s.mayMeet)
}

// foiling returns the least t from lo to hi whose probe term is at most limit, or hi+1.
func (s thresholdSearch) foiling(lo, hi int, limit float64) int {
	probe, tolerance := s.bound.probe, limit/1024
	return least(lo, hi, func(threshold int) bool {
		probe.spare = s.spare(threshold)
		return probe.delta(s.goal.epsilon, tolerance) <= limit
	})
}

// mayMeet is exact for a single t. A greater t foils the probe and detects less, so
// nothing in a range beats the probe term of its top with the other terms of its bottom.
func (s thresholdSearch) mayMeet(lo, hi int) bool {
	relaxed := s.bound
	relaxed.threshold, relaxed.probe.spare = lo, s.spare(hi)
	return relaxed.meets(s.goal)
}

// roundingSlack is more than rounding t to a whole number can cost.
const roundingSlack = 3

// fairThreshold returns a t at which that many checkpoints detect no worse than
// any fewer in the box do at their own t. More checkpoints tell loss from attack
// at least as well, since a party could ignore the extra ones; only the rounding
// of t can undo that, and roundingSlack covers it. The t of the cheapest corner
// would do too, but where loss is heavy it rules out only the narrowest boxes.
func (b box) fairThreshold(t Target, checkpoints int) int {
	if checkpoints == b.lo.Checkpoints || b.lo.Threshold > checkpoints {
		return b.lo.Threshold
	}
	return least(b.lo.Threshold+roundingSlack, 2*checkpoints, func(threshold int) bool {
		return t.tolerates(active.Params{Hops: b.lo.Hops, Checkpoints: checkpoints, Threshold: threshold})
	}) - roundingSlack
}

// cheapest returns the parameters in the box that meet the target with the
// least work. It always opens the cheapest box left, so the first single point
// that passes is the answer. That holds if fairThreshold prunes no good box, which
// is argued and tested but not proved. A fault there could cost work or cause a
// refusal, but not overstate privacy: the point itself is checked exactly.
func (b box) cheapest(t Target) (active.Params, bool) {
	goals := t.goals()
	costliestFirst := func(a, b box) int {
		return cmp.Or(cmp.Compare(b.work(), a.work()), cmp.Compare(b.lo.Hops, a.lo.Hops))
	}
	for open := []box{b}; len(open) > 0; {
		b := open[len(open)-1]
		open = open[:len(open)-1]
		b.lo.Threshold = least(b.lo.Threshold, b.hi.Threshold, func(threshold int) bool {
			p := b.lo
			p.Threshold = threshold
			return t.tolerates(p)
		})
		if b.lo.Threshold > b.hi.Threshold {
			continue
		}
		threshold, ok := b.threshold(t, goals)
		if !ok {
			continue
		}
		if b.lo.Hops == b.hi.Hops && b.lo.Checkpoints == b.hi.Checkpoints {
			b.lo.Threshold = threshold
			return b.lo, true
		}
		cheap, costly := b.split()
		for _, half := range []box{cheap, costly} {
			i, _ := slices.BinarySearchFunc(open, half, costliestFirst)
			open = slices.Insert(open, i, half)
		}
	}
	return active.Params{}, false
}

// around returns the box of all parameters that agree with given's set fields.
func around(given active.Params) box {
	b := box{
		lo: active.Params{Hops: cmp.Or(given.Hops, 1), Checkpoints: cmp.Or(given.Checkpoints, 1)},
		hi: active.Params{
			Hops:        cmp.Or(given.Hops, maxHops),
			Checkpoints: cmp.Or(given.Checkpoints, checkpoint.MaxCheckpoints),
			// A threshold over μ would let every checkpoint go missing.
			Threshold: cmp.Or(given.Threshold, checkpoint.MaxCheckpoints),
		},
		fixed: given.Threshold != 0,
	}
	if given.Threshold == ZeroThreshold {
		b.hi.Threshold = 0
	} else {
		b.lo.Threshold = given.Threshold
	}
	return b
}
