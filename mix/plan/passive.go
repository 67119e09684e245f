package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/ramson-project/ramson/mix/passive"
)

const (
	tracingClaim = "This bounds how well a passive adversary that does not know the others' recipients can trace one onion, " +
		"if encryption is ideal and the recipients form a permutation; that is less than the paper's definition asks."
	meetingClaim = "This bounds how well a passive adversary can tell whether two honest senders swapped recipients, " +
		"if encryption is ideal and the recipients form a permutation."
)

// passiveBounds returns both of Π_p's bounds for all sessions together, and the
// one that the target asks for.
func passiveBounds(t Target, servers, hops int) (tracing, meeting, delta float64) {
	if t.honest() < 2 {
		return 1, 1, 1
	}
	honest, n, logSessions := float64(t.honest()), float64(servers), math.Log(t.sessions())
	tracing = chance(logSessions + logTrace(honest, shrink(honest, n, t.Corrupt), hops))
	meeting = chance(logSessions + float64(hops)*math.Log1p(-(1-t.Corrupt)/n))
	if t.Meeting {
		return tracing, meeting, meeting
	}
	return tracing, meeting, tracing
}

func planPassive(t Target, given passive.Params) (passive.Params, error) {
	p := passive.Params{Hops: given.Hops, Servers: slices.Clone(given.Servers)}
	if len(p.Servers) == 0 {
		p.Servers = firstParties(t.defaultServers())
	}
	if p.Hops == 0 {
		p.Hops = maxHops
	}
	if err := cmp.Or(p.Validate(t.Parties), t.checkHonest(t.Corrupted(), 2)); err != nil {
		return p, err
	}
	// Searching past the format's limit shows by how much a target misses it.
	const farthest = 1_000_000_000
	need := least(1, farthest, func(hops int) bool {
		_, _, delta := passiveBounds(t, len(p.Servers), hops)
		return delta <= t.Delta
	})
	const advice = "lower the corrupt share, use fewer servers or raise delta"
	switch {
	case need > farthest:
		return p, unreachable("it needs far more hops than the format's %d; %s", maxHops+1, advice)
	case need > maxHops:
		return p, unreachable("it needs %d hops and a recipient, and the format has room for %d in all; %s", need, maxHops+1, advice)
	case need > p.Hops:
		return p, unreachable("it needs %d hops, not the %d given", need, p.Hops)
	case given.Hops == 0:
		p.Hops = need
	}
	return p, nil
}

func evaluatePassive(t Target, p passive.Params) (Report, error) {
	if err := p.Validate(t.Parties); err != nil {
		return Report{}, err
	}
	tracing, meeting, delta := passiveBounds(t, len(p.Servers), p.Hops)
	r := Report{
		Delta: delta,
		Terms: Terms{Tracing: tracing, Meeting: meeting},
		Cost:  newCost(p.Onion(t.suite(), t.MessageSize), float64(p.Hops+1), float64(t.Parties)/float64(len(p.Servers))),
		Claim: tracingClaim,
	}
	if t.Meeting {
		r.Claim = meetingClaim
	}
	return r, nil
}
