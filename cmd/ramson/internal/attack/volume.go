package attack

import (
	"context"
	"math"

	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// Volume plays an adversary that changes nothing, and judges by numbers of onions.
//
// Against Π_a and Π_ν the inputs are neighbours: the target's message is sent, or
// is not. In Π_a the adversary subtracts the dummies that corrupt parties know of,
// and tests the likelihood of what is left. In Π_ν it is [Lab.Belief] without the
// drops. Elsewhere the inputs are permutations, and it follows the counts on all
// links.
func (l *Lab) Volume(ctx context.Context) (Result, error) {
	switch l.profile().Name {
	case "active":
		return l.play(ctx, silence, l.volumeOfDummies)
	case "noisy":
		return l.play(ctx, silence, func(who cast) player { return l.believer(who, false) })
	}
	return l.play(ctx, swap, l.volumeOnLinks)
}

func (l *Lab) volumeOfDummies(who cast) player {
	c := l.newCounter()
	var keys sim.Keyring
	a := sim.Adversary{Corrupt: l.Corrupt, Watch: c.watch, Inspect: c.inspect, Keys: func(k sim.Keyring) { keys = k }}
	return player{a, func() (verdict, error) {
		owed := make([]float64, l.parties()) // dummies formed for corrupt peers
		for id := range keys.Identities {
			schedule, err := l.schedule(who.session, id, keys)
			if err != nil {
				return verdict{}, err
			}
			for _, c := range schedule {
				owed[c.Peer]++
			}
		}
		// Take away what is known. Each figure is then some dummies, and the
		// target's message if it was sent.
		honest := float64(len(who.honest))
		allSent, allReceived := -(honest - 1), sum(c.received)-(honest-1)
		for _, id := range who.honest {
			allSent += c.sent[id] - owed[id]
		}
		sent := c.sent[who.target()] - owed[who.target()]
		return weigh(l.checkpoints(), honest, sent, allSent, c.received[who.first], allReceived), nil
	}}
}

// weigh multiplies three likelihood ratios, as if they were independent. Each is
// kept as its two sides, of which either may be 0.
func weigh(params checkpoint.Params, honest, sent, allSent, received, allReceived float64) verdict {
	n, slots := float64(params.Parties), float64(params.Slots())
	p, draws := float64(params.Checkpoints)/(n*slots), float64(params.Rounds)*honest*slots

	// The target's dummies are Bin(draws, p).
	with, without := sent*(1-p), (draws-sent+1)*p
	// Each dummy ends at a uniform party.
	with, without = with*received*n, without*max(1, allReceived)
	// All dummies come in twos but those of self pairs, which are Bin(draws, p) too.
	odd := 2*math.Mod(allSent, 2) - 1
	bias := odd * math.Pow(1-2*p, draws)
	return verdict{lean: with*(1+bias) - without*(1-bias), tell: odd}
}

// volumeOnLinks weighs the two ways of pairing the senders with the recipients.
// If the second input were no permutation, the recipients' counts would tell.
func (l *Lab) volumeOnLinks(who cast) player {
	t := newTracer(who.honest[:2], nil)
	return player{sim.Adversary{Watch: t.watch}, func() (verdict, error) {
		first, other := t.beliefAt(who.first), t.beliefAt(who.other)
		v := verdict{lean: first[0]*other[1] - other[0]*first[1], tell: 1}
		if len(t.goingTo(who.first)) != len(t.goingTo(who.other)) {
			v.tell = -1
		}
		return v, nil
	}}
}
