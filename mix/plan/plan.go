package plan

import (
	"math"
	"sort"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
)

// Params is the parameters of any protocol. The type chooses the protocol.
type Params interface {
	active.Params | passive.Params | padded.Params | noisy.Params
}

// ZeroThreshold, as a Threshold given to [Plan], stands for 0, since 0 itself
// asks for one to be planned.
const ZeroThreshold = -1

// Plan returns the cheapest parameters that meet the target, and what they
// achieve. Fields that are set in given stand, and zero fields are planned:
//
//   - Π_ν: Hops and Noise, for the fewest layers. Messages defaults to 1, and
//     changes the cost alone: ε and δ are for one message more or less.
//   - Π_a: Hops, Checkpoints and Threshold, for the fewest layers of dummies,
//     μ·L·(L+1). To hold Threshold at 0, give [ZeroThreshold].
//   - Π_p: the least Hops. Servers defaults to the first ⌈√N⌉ parties.
//   - Π_n and Π_n+: the least PacketSize. Topology, which must come from
//     [padded.Butterfly] or [padded.Complete], defaults to Π_n on the given
//     Servers, or on ⌈√N⌉. Servers defaults to the first parties.
//
// If no such parameters exist, the error wraps [ErrUnreachable] and says what
// to relax.
func Plan[P Params](t Target, given P) (P, Report, error) {
	var none P
	if err := t.check(); err != nil {
		return none, Report{}, err
	}
	if err := checkDelta(t.Delta); err != nil {
		return none, Report{}, err
	}
	var err error
	switch p := any(&given).(type) {
	case *active.Params:
		*p, err = planActive(t, *p)
	case *noisy.Params:
		*p, err = planNoisy(t, *p)
	case *passive.Params:
		*p, err = planPassive(t, *p)
	case *padded.Params:
		*p, err = planPadded(t, *p)
	}
	if err != nil {
		return none, Report{}, err
	}
	r, err := Evaluate(t, given)
	if err != nil {
		return none, Report{}, err
	}
	if !(r.Delta <= t.Delta) { // a search went wrong
		return none, Report{}, unreachable("the best plan found has a delta of %v; raise delta", r.Delta)
	}
	return given, r, nil
}

// Evaluate reports the δ that p achieves at the target's Epsilon. It ignores the
// target's Delta. Weak parameters, or too few honest parties, are not an error:
// δ is then large, or 1.
func Evaluate[P Params](t Target, p P) (Report, error) {
	if err := t.check(); err != nil {
		return Report{}, err
	}
	switch p := any(p).(type) {
	case active.Params:
		return evaluateActive(t, p, bestShare)
	case noisy.Params:
		return evaluateNoisy(t, p)
	case passive.Params:
		return evaluatePassive(t, p)
	default:
		return evaluatePadded(t, p.(padded.Params))
	}
}

// LeastEpsilon returns the least ε at which p achieves the target's Delta, or
// +Inf if there is none. It ignores the target's Epsilon. The result is rounded
// up: in its seventh digit, or about its third under advanced composition.
func LeastEpsilon[P Params](t Target, p P) (float64, error) {
	if err := t.check(); err != nil {
		return 0, err
	}
	if err := checkDelta(t.Delta); err != nil {
		return 0, err
	}
	switch p := any(p).(type) {
	case active.Params:
		return leastEpsilonActive(t, p)
	case noisy.Params:
		return leastEpsilonNoisy(t, p)
	}
	r, err := Evaluate(t, p)
	if err != nil || r.Delta <= t.Delta {
		return 0, err
	}
	return math.Inf(1), nil
}

// leastEpsilon returns the least ε on a fine grid that meets, or +Inf.
func leastEpsilon(meets func(epsilon float64) bool) float64 {
	// The last ε is so large that even a share of it for each of the most
	// sessions gains nothing by growing.
	const steps, first, last = 1 << 20, -40, 40
	const points = (last - first) * steps
	epsilon := func(i int) float64 { return math.Exp2(first + float64(i)/steps) }
	i := sort.Search(points, func(i int) bool { return meets(epsilon(i)) })
	if i == points {
		return math.Inf(1)
	}
	return epsilon(i)
}
