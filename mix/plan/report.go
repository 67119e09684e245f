package plan

import "github.com/ramson-project/ramson/onion"

// Report says what parameters achieve and what they cost.
type Report struct {
	// Epsilon and Delta hold for all the target's sessions together. Epsilon is
	// the target's for Π_ν and Π_a, and otherwise 0. A Delta of 1 promises nothing.
	Epsilon, Delta float64

	Terms Terms

	// CorruptParties and CorruptServers are the most that Delta allows to be
	// corrupt, or for Π_p watched. In Π_ν and Π_a every party is a server. In a
	// small network the target's share can come to none, except for Π_ν and for
	// Π_p's permutation bound, which take a positive share as at least one. A
	// collector counts as one more party, and direct allows all but two.
	CorruptParties, CorruptServers int

	// Dropped is c, for Π_a: the share of the honest parties' dummies that the
	// bound lets the adversary drop unnoticed. Every c gives a bound.
	Dropped float64

	// FalseAbort, for Π_a, bounds the chance that the target's Loss alone makes
	// some party abort one session.
	FalseAbort float64

	Cost Cost

	// Claim says in one sentence what kind of claim Delta is.
	Claim string
}

// Terms are the parts of a bound, for all sessions together. Each is at most 1,
// and those of the other protocols are 0.
type Terms struct {
	// Π_a's δ is the sum of these six.
	Escape      float64 // all abort in the first half, yet an onion gets through
	Detect      float64 // a share c is dropped, and an honest party carries on
	Mix         float64 // the survivors do not hide the onion by half-way
	Volume      float64 // the counts sent and received give it away
	Probe       float64 // one of the sender's onions is dropped, and that nobody aborts gives it away
	Composition float64 // advanced composition's δ′, or 0 where basic is better

	// Π_ν's δ is the sum of Trim, of Mix (the path has too few honest hops), and
	// of Volume (the count received gives it away).
	Trim float64 // a relay gets so many of the onions that may be the message that its noise is too thin

	// Π_p's δ is one of these three: see [Target]. With a collector the first two are 1.
	Tracing, Meeting, Permutations float64

	// Overflow is the δ of Π_n and Π_n+: a link has more onions than a packet holds.
	Overflow float64
}

// Cost is the expected cost of one session in which each party sends one
// message, or all that Messages allows, and nothing is lost. Figures per party are
// means over all parties: where only some are servers, see ServerLoad for their share.
type Cost struct {
	Rounds     int
	OnionSize  int     // in bytes
	Layers     float64 // formed per party, and as many peeled
	BytesSent  float64 // per party, in onions alone
	BlowUp     float64 // onions sent over any link, per message
	ServerLoad float64 // onions received per server per round, the last aside
}

// newCost completes a Cost. Every onion sent over a link is one layer that
// somebody formed, so with one message per party the blow-up counts the layers.
func newCost(shape onion.Params, blowUp, serverLoad float64) Cost {
	return Cost{
		Rounds:     shape.MaxHops,
		OnionSize:  shape.Size(),
		Layers:     blowUp,
		BytesSent:  blowUp * float64(shape.Size()),
		BlowUp:     blowUp,
		ServerLoad: serverLoad,
	}
}
