package mix

import "github.com/ramson-project/ramson/onion"

// A Profiler is a [Protocol] that describes itself, as all of this module's do.
// Packages session and sim run any Profiler, whatever the type of its parties.
// Package session cannot pause or stop a party that is not from this module, so if
// its Start or Step still has the CPU when a round opens, the node's send shows that.
type Profiler interface {
	Protocol

	// Profile may be called only with a number of parties that Validate accepts.
	Profile(parties int) Profile
}

// A Profile is what a driver needs to know of a protocol with its parameters.
// Name and Load are required. Any other field may be left at zero.
type Profile struct {
	// Name tells the protocol from all others. Names without a dot are kept for
	// this module, so give yours one, as in "example.com/cascade".
	Name string

	// Encoding goes into the digests that parties compare. It must cover every
	// parameter, so that two encodings are equal only if they run alike.
	Encoding []byte

	// Servers has the parties that relay. Nil means that any may.
	Servers []onion.PartyID

	// PairwiseKeys says that a party uses [Config.PairwiseKeys], so that a driver
	// derives them once for many sessions.
	PairwiseKeys bool

	// OneOnion says that each party starts with exactly one onion: its message,
	// or else a dummy.
	OneOnion bool

	// Messages is how many messages from each sender a recipient must have room
	// for. Zero means one.
	Messages int

	// Independent says that a party may send that many Messages to every
	// recipient, whatever it sends to the others. A driver then drops a refused
	// message alone, and keeps the rest.
	Independent bool

	// Load bounds the mean number of onions that reach the busiest party in a
	// round, counted from 1. In the last round it leaves out those that Messages
	// makes room for.
	Load func(round int) float64

	// Owed says what reaches a party if no onion is lost. A driver compares it with
	// the party's [Stats]. If it is nil, a driver cannot notice a loss.
	Owed func(party onion.PartyID) Owed
}

// Owed has the fewest onions that reach a party in a session with no loss. Where
// the counts are random, fewer has a chance under one in a million.
type Owed struct {
	Last  int  // that end at the party, as messages or dummies
	Exact bool // no more than Last should end there either
	Total int  // valid ones in all rounds together, except for delivered messages
}
