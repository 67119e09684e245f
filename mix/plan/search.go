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
// misses the target the whole box does.
type box struct {
	lo, hi active.Params // their thresholds are the least and greatest allowed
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

// promising reports whether the box may hold parameters that meet a goal. For a
// box of one point the answer is exact.
func (b box) promising(t Target, goals []goal) bool {
	// Just after S rises, the count of missing checkpoints varies more and
	// detection is a little worse. The last μ before that may be the best one.
	candidates := []int{b.hi.Checkpoints}
	count, _ := slots(t.Parties, b.hi.Checkpoints)
	if before := (int(count) - 1) * t.Parties / 2; before >= b.lo.Checkpoints {
		candidates = append(candidates, before)
	}
	return slices.ContainsFunc(candidates, func(checkpoints int) bool {
		best := newBound(t, active.Params{Hops: b.hi.Hops, Checkpoints: checkpoints, Threshold: b.fairThreshold(t, checkpoints)})
		best.escape = best.escapeOf(float64(b.lo.Checkpoints) * float64(b.lo.Hops))
		return best.meetsAny(goals)
	})
}

// fairThreshold returns a t at which that many checkpoints detect no worse than
// any fewer in the box do at their own t. More checkpoints tell loss from attack
// at least as well, since a party could ignore the extra ones; only the rounding
// of t can undo that, and slack more than covers it. The t of the cheapest corner
// would do too, but where loss is heavy it rules out only the narrowest boxes.
func (b box) fairThreshold(t Target, checkpoints int) int {
	const slack = 3
	if checkpoints == b.lo.Checkpoints || b.lo.Threshold > checkpoints {
		return b.lo.Threshold
	}
	return least(b.lo.Threshold+slack, 2*checkpoints, func(threshold int) bool {
		return t.mayTolerate(active.Params{Hops: b.lo.Hops, Checkpoints: checkpoints, Threshold: threshold})
	}) - slack
}

// cheapest returns the parameters in the box that meet the target with the
// least work. It always opens the cheapest box left, so the first single point
// that passes is the answer. Being exact, it never charges less for a stricter
// target.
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
		if b.lo.Threshold > b.hi.Threshold || !b.promising(t, goals) {
			continue
		}
		if point {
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
	return box{
		lo: active.Params{Hops: cmp.Or(given.Hops, 1), Checkpoints: cmp.Or(given.Checkpoints, 1), Threshold: given.Threshold},
		hi: active.Params{
			Hops:        cmp.Or(given.Hops, maxHops),
			Checkpoints: cmp.Or(given.Checkpoints, checkpoint.MaxCheckpoints),
			// A threshold over μ would let every checkpoint go missing.
			Threshold: cmp.Or(given.Threshold, checkpoint.MaxCheckpoints),
		},
	}
}

func planActive(t Target, given active.Params) (active.Params, error) {
	whole := around(given)
	if err := cmp.Or(checkEpsilon(t.Epsilon), whole.lo.Validate(t.Parties), t.checkHonest(minHonest)); err != nil {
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
	lossless.Loss = 0
	if !anything.promising(lossless, t.goals()) {
		if !anything.promising(lossless, []goal{{math.Inf(1), t.Delta / t.sessions()}}) {
			return unreachable("mixing needs more than the format's %d hops; lower the corrupt share or raise delta", maxHops+1)
		}
		return unreachable("hiding the volumes needs more than the format's %d hops with %d checkpoints; raise epsilon or delta, or plan for fewer sessions",
			maxHops+1, checkpoint.MaxCheckpoints)
	}
	if given == (active.Params{}) {
		return unreachable("over the hops it needs, a loss of %v per hop cannot be told from an attack; lower the loss or the corrupt share, or raise epsilon or delta", t.Loss)
	}
	var set []string
	for _, field := range []struct {
		name  string
		value int
	}{{"hops", given.Hops}, {"checkpoints", given.Checkpoints}, {"threshold", given.Threshold}} {
		if field.value != 0 {
			set = append(set, fmt.Sprint(field.name, " ", field.value))
		}
	}
	return unreachable("nothing with %s meets it at a loss of %v; leave more to the planner, lower the loss, or raise epsilon or delta",
		strings.Join(set, " and "), t.Loss)
}
