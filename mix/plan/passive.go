package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ramson-project/ramson/internal/parties"
)

const (
	tracingClaim = "This bounds how well a passive adversary that does not know the others' recipients can trace " +
		"one onion, if encryption is ideal and the recipients form a permutation; " +
		"that is less than the paper's definition asks."
	meetingClaim = "This bounds how well a passive adversary can tell whether two honest senders swapped recipients, " +
		"if encryption is ideal and the recipients form a permutation."
	permutationsClaim = "This bounds how well a passive adversary can tell any two permutations of the honest " +
		"senders' recipients apart, as the paper's definition asks, " + provedIfNoneLost
	collectorClaim = "This bounds how well a passive adversary that includes the collector can tell " +
		"which honest party sent which message, " + provedIfNoneLost
	provedIfNoneLost = "if encryption is ideal and no onion is lost; the proof is ours, and no person has refereed it."
)

// ErrOnlyTracing is wrapped, beside [ErrUnreachable], by the error for a target
// with Permutations that [Plan] could meet by the weaker tracing bound: that is,
// with Permutations and Meeting unset.
var ErrOnlyTracing = errors.New("only the weaker tracing bound is within reach")

// passiveBounds gives Π_p's bounds, for all sessions together, at any hops.
type passiveBounds struct {
	Target
	servers        int
	collects       bool
	users, watched int      // the users and servers that the permutation bound takes as watched
	spectrum       spectrum // nil if that leaves nobody to hide among, or no server unwatched
}

func (p passiveProtocol) bounds(t Target) passiveBounds {
	servers := len(p.Servers)
	b := passiveBounds{Target: t, servers: servers, collects: p.Collector != nil}
	b.users, b.watched = atLeastOne(t.Corrupt, t.Parties), atLeastOne(t.Corrupt, servers)
	if b.collects { // the collector is watched besides the target's share
		b.users++
		b.Permutations = true
	}
	if t.Parties-b.users >= 2 && b.watched < servers {
		b.spectrum = shuffle{float64(t.Parties - b.users), float64(servers), float64(servers - b.watched)}.spectrum()
	}
	return b
}

// at returns all three bounds, and the one that the target asks for.
func (b passiveBounds) at(hops int) Report {
	terms := Terms{Tracing: 1, Meeting: 1, Permutations: 1}
	n, logSessions := float64(b.servers), math.Log(b.sessions())
	logApart := func(kappa float64) float64 { return float64(hops) * math.Log1p(-(1-kappa)/n) }
	if honest := float64(b.honest()); honest >= 2 && !b.collects {
		terms.Tracing = chance(logSessions + logTrace(honest, shrink(honest, n, b.Corrupt), hops))
		terms.Meeting = chance(logSessions + logApart(b.Corrupt))
	}
	if b.spectrum != nil {
		// Fewer users may be watched. A permutation of all is still a product of
		// N − 1 swaps, or of a few steps that each move no more than M.
		swaps := float64(b.Parties - 1)
		steps := math.Ceil(swaps / float64(b.Parties-b.users-1))
		bySteps := math.Log(steps) + b.spectrum.logDistance(hops)
		bySwaps := math.Log(swaps) + logApart(float64(b.watched)/n)
		terms.Permutations = roundUp(logSessions + min(bySteps, bySwaps))
	}

	r := Report{Delta: terms.Tracing, Terms: terms, Claim: tracingClaim}
	r.CorruptParties, r.CorruptServers = b.Corrupted(), shareOf(b.Corrupt, b.servers)
	if b.Meeting {
		r.Delta, r.Claim = terms.Meeting, meetingClaim
	}
	if b.Permutations || b.Meeting && terms.Permutations < terms.Meeting {
		r.Delta, r.CorruptParties, r.CorruptServers, r.Claim = terms.Permutations, b.users, b.watched, permutationsClaim
	}
	if b.collects {
		r.Claim = collectorClaim
	}
	return r
}

// leastHops returns the least L that meets the target, if it is at most limit.
func (b passiveBounds) leastHops(limit int) (int, error) {
	if b.Permutations {
		if err := b.checkHonest(b.users, 2); err != nil {
			return 0, err
		}
		if b.watched == b.servers {
			return 0, unreachable("a lone server is watched at any corrupt share above 0; add servers")
		}
	}
	// Searching past the format's limit shows by how much a target misses it.
	const farthest = 1_000_000_000
	need := least(1, farthest, func(hops int) bool { return b.at(hops).Delta <= b.Delta })
	const advice = "lower the corrupt share, use fewer servers or raise delta"
	switch {
	case need > farthest:
		return 0, unreachable("it needs far more hops than the format's %d; %s", maxHops+1, advice)
	case need > maxHops:
		return 0, unreachable("it needs %d hops and a recipient, and the format has room for %d in all; %s",
			need, maxHops+1, advice)
	case need > limit:
		return 0, unreachable("it needs %d hops, not the %d given", need, limit)
	}
	return need, nil
}

func (p passiveProtocol) fill(t Target) error {
	given := p.Hops
	p.Hops, p.Servers = cmp.Or(given, maxHops), slices.Clone(p.Servers)
	servers := t.defaultServers()
	if p.Collector != nil {
		p.Collector, servers = new(*p.Collector), min(servers, t.Parties-1)
	}
	if len(p.Servers) == 0 {
		p.Servers = parties.First(servers, p.Collector)
	}
	if err := cmp.Or(p.Validate(t.Parties), t.checkHonest(t.Corrupted(), 2)); err != nil {
		return err
	}
	b := p.bounds(t)
	need, err := b.leastHops(p.Hops)
	if err != nil && t.Permutations && b.at(p.Hops).Terms.Tracing <= t.Delta {
		err = fmt.Errorf("%w (%w)", err, ErrOnlyTracing)
	}
	p.Hops = cmp.Or(given, need)
	return err
}

func (p passiveProtocol) evaluate(t Target) (Report, error) {
	if err := p.Validate(t.Parties); err != nil {
		return Report{}, err
	}
	r := p.bounds(t).at(p.Hops)
	load := float64(t.Parties) / float64(len(p.Servers))
	r.Cost = newCost(p.Onion(t.suite(), t.MessageSize), float64(p.Hops+1), load)
	return r, nil
}

func (p passiveProtocol) leastEpsilon(t Target) (float64, error) { return zeroOrNone(t, p) }

func (p passiveProtocol) delivered(_, absent int) (float64, error) {
	return avoids(p.Hops, len(p.Servers), absent)
}
