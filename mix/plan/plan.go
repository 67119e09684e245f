package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
)

// Params is the parameters of any protocol. The type chooses the protocol.
type Params interface {
	active.Params | passive.Params | padded.Params | noisy.Params | direct.Params
}

// A protocol points to one of the Params. Its methods are in the file named for
// it, and are given a Target that has been checked.
type protocol interface {
	Validate(parties int) error

	// fill plans the zero fields in place. It writes to nothing that they point to.
	fill(Target) error
	evaluate(Target) (Report, error)
	leastEpsilon(Target) (float64, error)
	delivered(parties, absent int) (float64, error)
}

type (
	activeProtocol  struct{ *active.Params }
	directProtocol  struct{ *direct.Params }
	noisyProtocol   struct{ *noisy.Params }
	paddedProtocol  struct{ *padded.Params }
	passiveProtocol struct{ *passive.Params }
)

func protocolOf(params any) protocol {
	switch p := params.(type) {
	case *active.Params:
		return activeProtocol{p}
	case *direct.Params:
		return directProtocol{p}
	case *noisy.Params:
		return noisyProtocol{p}
	case *padded.Params:
		return paddedProtocol{p}
	case *passive.Params:
		return passiveProtocol{p}
	}
	panic(fmt.Sprintf("plan: %T is among the Params, but has no protocol", params))
}

// Plan returns the cheapest parameters that meet the target, and what they
// achieve. Fields that are set in given stand, and zero fields are planned:
//
//   - direct: Messages defaults to 1. There is nothing to choose.
//   - noisy: Hops and Noise, for the fewest layers. Messages defaults to 1, and
//     changes the cost alone: ε and δ are for one message more or less.
//   - active: Hops, Checkpoints and Threshold, for the fewest layers of dummies,
//     μ·L·(L+1). To hold Threshold at 0, give [ZeroThreshold].
//   - passive: the least Hops. Servers defaults to the first ⌈√N⌉ parties other
//     than the Collector, which implies Permutations and is always taken as watched.
//   - padded: the least PacketSize. Topology, which must come from
//     [padded.Butterfly] or [padded.Complete], defaults to Π_n on the given
//     Servers, or on ⌈√N⌉. Servers defaults to the first parties.
//
// If no such parameters exist, the error wraps [ErrUnreachable] and says what
// to relax.
func Plan[P Params](t Target, given P) (P, Report, error) {
	report, err := fillAndCheck(t, protocolOf(&given))
	if err != nil {
		var none P
		return none, Report{}, err
	}
	return given, report, nil
}

// fillAndCheck evaluates what a search found, so that no search need be trusted.
func fillAndCheck(t Target, p protocol) (Report, error) {
	if err := cmp.Or(t.check(), checkDelta(t.Delta)); err != nil {
		return Report{}, err
	}
	if err := p.fill(t); err != nil {
		return Report{}, err
	}
	r, err := p.evaluate(t)
	if err == nil && !(r.Delta <= t.Delta) {
		err = unreachable("the best plan found has a delta of %s; raise delta", number.FormatUp(r.Delta, 3))
	}
	return r, err
}

// Evaluate reports the δ that p achieves at the target's Epsilon. It ignores the
// target's Delta. Weak parameters, or too few honest parties, are not an error:
// δ is then large, or 1.
func Evaluate[P Params](t Target, p P) (Report, error) {
	if err := t.check(); err != nil {
		return Report{}, err
	}
	return protocolOf(&p).evaluate(t)
}

// LeastEpsilon returns the least ε at which p achieves the target's Delta, or
// +Inf if there is none. It ignores the target's Epsilon. The result is rounded
// up: in its seventh digit, or about its third under advanced composition.
func LeastEpsilon[P Params](t Target, p P) (float64, error) {
	protocol := protocolOf(&p)
	if err := cmp.Or(t.check(), checkDelta(t.Delta), protocol.Validate(t.Parties)); err != nil {
		return 0, err
	}
	return protocol.leastEpsilon(t)
}

// DeliveredShare returns the expected share of the messages between present
// parties that arrives, if that many relays miss a whole session and nothing else
// is lost. They are taken at random from p's Servers, or from all parties if it has
// none. The share is exact, except for Π_a, where the spread of aborts is modelled.
func DeliveredShare[P Params](parties int, p P, absent int) (float64, error) {
	protocol := protocolOf(&p)
	if err := cmp.Or(Target{Parties: parties}.check(), protocol.Validate(parties)); err != nil {
		return 0, err
	}
	return protocol.delivered(parties, absent)
}

// FindWitness returns the witness behind the δ that [Evaluate] gives for p. It
// shows nothing where that δ is 1.
func FindWitness(t Target, p noisy.Params) (Witness, error) {
	if err := cmp.Or(t.check(), checkEpsilon(t.Epsilon), p.Validate(t.Parties)); err != nil {
		return Witness{}, err
	}
	best := newProver(t).best(p.Hops, p.Noise, t.Epsilon)
	return Witness{Q: slices.Clone(best.q), Lambda: best.lambda, Beta: best.beta(), Epsilon: best.epsilon}, nil
}
