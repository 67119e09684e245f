package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// box is every (L, μ) between two corners.
//
// Bisection cannot find the cheapest plan, because more hops or checkpoints
// also lose more checkpoints innocently, which raises t and can undo the gain.
// At a fixed t, though, they only help, and t only rises with them. So nothing
// in a box beats its dearest corner with the t of its cheapest, and if that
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
	cheap, dear := b, b
	hops := float64(b.hi.Hops) / float64(b.lo.Hops)
	if hops*hops > float64(b.hi.Checkpoints)/float64(b.lo.Checkpoints) {
		cheap.hi.Hops = middle(b.lo.Hops, b.hi.Hops)
		dear.lo.Hops = cheap.hi.Hops + 1
	} else {
		cheap.hi.Checkpoints = middle(b.lo.Checkpoints, b.hi.Checkpoints)
		dear.lo.Checkpoints = cheap.hi.Checkpoints + 1
	}
	return cheap, dear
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
	if before := (int(count) - 1) * t.Parties / 2; before >= b.lo.Checkpoints {
		candidates = append(candidates, before)
	}
	for _, checkpoints := range candidates {
		best := newBound(t, active.Params{Hops: b.hi.Hops, Checkpoints: checkpoints, Threshold: b.fairThreshold(t, checkpoints)})
		best.setOnions(b.lo)
		spare := best.spare
		switch {
		case b.unprobed:
			spare = func(int) float64 { return 1 }
		case b.fixed: // more checkpoints would then make probing easier
			spare = func(int) float64 { return newBound(t, b.lo).probe.spare }
		case checkpoints > b.lo.Checkpoints:
			spare = func(threshold int) float64 { return best.spare(threshold + slack) }
		}
		for _, g := range goals {
			if threshold, ok := best.raise(g, b.hi.Threshold, spare); ok {
				return threshold, true
			}
		}
	}
	return 0, false
}

// raise returns the least t, from b's up to most, that meets g. A greater t
// foils the probe and detects less, so nothing in a range beats the probe term of
// its top with the other terms of its bottom.
func (b bound) raise(g goal, most int, spare func(threshold int) float64) (threshold int, ok bool) {
	below := func(limit float64) func(int) bool {
		return func(t int) bool {
			b.probe.spare = spare(t)
			return b.probe.delta(g.epsilon, limit/1024) <= limit
		}
	}
	var search func(lo, hi int) bool
	search = func(lo, hi int) bool {
		relaxed := b
		threshold, relaxed.threshold, relaxed.probe.spare = lo, lo, spare(hi)
		mid := (lo + hi) / 2
		return relaxed.meets(g) && (lo == hi || search(lo, mid) || search(mid+1, hi))
	}
	most = max(most, b.threshold)
	lo := least(b.threshold, most, below(g.delta))
	if lo > most {
		return 0, false
	}
	if search(lo, lo) { // as it mostly does, and halving a wide range is slow
		return lo, true
	}
	hi := min(most, least(lo, most, below(precision*g.delta)))
	ok = lo < hi && search(lo+1, hi)
	return threshold, ok
}

// slack is more than rounding t to a whole number can cost.
const slack = 3

// fairThreshold returns a t at which that many checkpoints detect no worse than
// any fewer in the box do at their own t. More checkpoints tell loss from attack
// at least as well, since a party could ignore the extra ones; only the rounding
// of t can undo that, and slack more than covers it. The t of the cheapest corner
// would do too, but where loss is heavy it rules out only the narrowest boxes.
func (b box) fairThreshold(t Target, checkpoints int) int {
	if checkpoints == b.lo.Checkpoints || b.lo.Threshold > checkpoints {
		return b.lo.Threshold
	}
	return least(b.lo.Threshold+slack, 2*checkpoints, func(threshold int) bool {
		return t.mayTolerate(active.Params{Hops: b.lo.Hops, Checkpoints: checkpoints, Threshold: threshold})
	}) - slack
}

// cheapest returns the parameters in the box that meet the target with the
// least work. It always opens the cheapest box left, so the first single point
// that passes is the answer. That holds if fairThreshold prunes no good box, which
// is argued and tested but not proved. A fault there could cost work or cause a
// refusal, but not overstate privacy: the point itself is checked exactly.
func cheapest(t Target, whole box) (active.Params, bool) {
	goals := t.goals()
	dearestFirst := func(a, b box) int {
		return cmp.Or(cmp.Compare(b.work(), a.work()), cmp.Compare(b.lo.Hops, a.lo.Hops))
	}
	for open := []box{whole}; len(open) > 0; {
		b := open[len(open)-1]
		open = open[:len(open)-1]
		point := b.lo.Hops == b.hi.Hops && b.lo.Checkpoints == b.hi.Checkpoints
		b.lo.Threshold = least(b.lo.Threshold, b.hi.Threshold, func(threshold int) bool {
			p := b.lo
			p.Threshold = threshold
			return t.mayTolerate(p) && (!point || t.tolerates(p))
		})
		if b.lo.Threshold > b.hi.Threshold {
			continue
		}
		threshold, ok := b.threshold(t, goals)
		if !ok {
			continue
		}
		if point {
			b.lo.Threshold = threshold
			return b.lo, true
		}
		cheap, dear := b.split()
		for _, half := range []box{cheap, dear} {
			i, _ := slices.BinarySearchFunc(open, half, dearestFirst)
			open = slices.Insert(open, i, half)
		}
	}
	return active.Params{}, false
}

// around returns the box of all parameters that agree with given's set fields.
func around(given active.Params) box {
	b := box{
		lo: active.Params{Hops: cmp.Or(given.Hops, 1), Checkpoints: cmp.Or(given.Checkpoints, 1), Threshold: given.Threshold},
		hi: active.Params{
			Hops:        cmp.Or(given.Hops, maxHops),
			Checkpoints: cmp.Or(given.Checkpoints, checkpoint.MaxCheckpoints),
			// A threshold over μ would let every checkpoint go missing.
			Threshold: cmp.Or(given.Threshold, checkpoint.MaxCheckpoints),
		},
		fixed: given.Threshold != 0,
	}
	if given.Threshold == ZeroThreshold {
		b.lo.Threshold, b.hi.Threshold = 0, 0
	}
	return b
}

func planActive(t Target, given active.Params) (active.Params, error) {
	whole := around(given)
	if err := cmp.Or(checkEpsilon(t.Epsilon), whole.lo.Validate(t.Parties), t.checkHonest(t.Corrupted(), minHonest)); err != nil {
		return given, err
	}
	if p, ok := cheapest(t, whole); ok {
		return p, nil
	}
	return given, explain(t, given)
}

// explain finds why the target is out of reach, by relaxing it step by step.
func explain(t Target, given active.Params) error {
	anything, lossless := around(active.Params{}), t
	lossless.Loss, anything.unprobed = 0, true
	if !anything.promising(lossless, t.goals()) {
		if !anything.promising(lossless, []goal{{math.Inf(1), t.Delta / t.sessions()}}) {
			return unreachable("mixing needs more than the format's %d hops; lower the corrupt share or raise delta", maxHops+1)
		}
		return unreachable("hiding the volumes needs more than the format's %d hops with %d checkpoints; raise epsilon or delta, or plan for fewer sessions",
			maxHops+1, checkpoint.MaxCheckpoints)
	}
	if anything.unprobed = false; !anything.promising(lossless, t.goals()) {
		return unreachable("at any threshold that detects an attack, so many corrupt parties can use aborts to tell a message from a dummy; lower the corrupt share or raise delta")
	}
	if given == (active.Params{}) {
		if t.Loss == 0 {
			return unreachable("nothing within the format's %d hops and %d checkpoints meets it; lower the corrupt share, raise epsilon or delta, or plan for fewer sessions",
				maxHops+1, checkpoint.MaxCheckpoints)
		}
		return unreachable("over the hops it needs, a loss of %v per hop cannot be told from an attack; lower the loss or the corrupt share, or raise epsilon or delta", t.Loss)
	}
	var set []string
	for _, field := range []struct {
		name  string
		value int
	}{{"hops", given.Hops}, {"checkpoints", given.Checkpoints}, {"threshold", given.Threshold}} {
		if field.value != 0 {
			set = append(set, fmt.Sprint(field.name, " ", max(0, field.value)))
		}
	}
	if t.Loss == 0 {
		return unreachable("nothing with %s meets it; leave more to the planner, or raise epsilon or delta", strings.Join(set, " and "))
	}
	return unreachable("nothing with %s meets it at a loss of %v; leave more to the planner, lower the loss, or raise epsilon or delta",
		strings.Join(set, " and "), t.Loss)
}
