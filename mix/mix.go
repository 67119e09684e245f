package mix

import (
	"errors"
	"fmt"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// Config sets up one party for one session. Parties that disagree on the
// directory, the session, the message size or the protocol's parameters accept
// no onion from each other.
type Config struct {
	Directory *pki.Directory
	Identity  *pki.Identity // must be in the directory

	// Session is never used twice with one identity: old onions would be valid
	// again, so that a replay traces them, and Π_a's cover traffic would repeat
	// and subtract away. A party cannot check this, since it stores nothing.
	// Record the number durably before you send, as package session does, and
	// after a restart sit the session out. Zero is a number like any other: to
	// leave Session unset twice is to use it twice.
	Session uint64

	// MessageSize is the length of the longest message. Every onion has room
	// for it.
	MessageSize int

	// Workers is how many goroutines a call may form and peel on. Zero means
	// GOMAXPROCS.
	Workers int

	// PairwiseKeys, if not nil, saves Π_a from deriving them in each session.
	PairwiseKeys *pki.PairwiseKeys
}

// A Protocol is a protocol with its parameters: the Params of package direct,
// noisy, active, passive or padded, or your own. See also [Profiler].
type Protocol interface {
	// Validate reports why it cannot run among that many parties, if it cannot.
	Validate(parties int) error

	// Onion returns the shape of a session's onions. Its MaxHops is the number
	// of rounds.
	Onion(s onion.Suite, messageSize int) onion.Params

	// NewParty returns a party for one session, or nil and an error.
	NewParty(c Config) (Party, error)
}

// A Message is what a party wants delivered. It does not name its sender.
type Message struct {
	To   onion.PartyID
	Body []byte
}

// A Packet is an onion to send. To may be the party itself.
type Packet struct {
	To    onion.PartyID
	Onion []byte
}

// Output is the result of one round.
type Output struct {
	Send      []Packet // for the next round, in random order
	Delivered [][]byte // after the last round, in random order
	Done      bool     // the last round has ended
	Stats     Stats    // of this round alone
}

// Stats count what a party saw. Each onion received is relayed, delivered, or
// counted in one of Invalid, Replayed, Misrouted and Dummies. Keep the counts
// private: the protocols hide some of them on purpose.
type Stats struct {
	Received int
	Invalid  int // changed, or made for another party, round or session
	Replayed int // copies of an onion that came earlier in the round
	// Misrouted onions were valid, but held a message before the last round,
	// or a next hop that the protocol does not allow.
	Misrouted int
	Dummies   int // ended here with the message ⊥

	// Π_a only.
	CheckpointsExpected int
	CheckpointsMissing  int

	Padding   int // Π_n, Π_n+ and Π_ν: dummies added to what the party relays
	Overflows int // Π_n and Π_n+: links with more real onions than fit in a packet
}

// Add adds t's counts to s.
func (s *Stats) Add(t Stats) {
	s.Received += t.Received
	s.Invalid += t.Invalid
	s.Replayed += t.Replayed
	s.Misrouted += t.Misrouted
	s.Dummies += t.Dummies
	s.CheckpointsExpected += t.CheckpointsExpected
	s.CheckpointsMissing += t.CheckpointsMissing
	s.Padding += t.Padding
	s.Overflows += t.Overflows
}

// A Party runs one session of a protocol. A call out of turn, or a Start with
// bad messages, is an error and changes nothing.
type Party interface {
	// Start returns what to send in round 1, in random order.
	Start(msgs []Message) ([]Packet, error)

	// Step takes all that arrived in the round now ending. Bad onions never
	// fail it: they are counted and dropped. Its time and memory grow with what
	// it is given, so cap what you buffer.
	//
	// An error in peeling that is not [onion.ErrInvalid] is the party's own, and is
	// not counted as a bad onion. Step returns it and nothing else, as does every
	// later call: no round is tried twice, and to the others it is a crash.
	Step(received [][]byte) (Output, error)
}

// ErrAborted is what an [*AbortError] matches under [errors.Is].
var ErrAborted = errors.New("mix: session aborted")

// An AbortError says that a party of Π_a missed too many checkpoints. The Step
// that first returns it also returns that round's Stats. From then on the party
// sends and delivers nothing, and every call returns the error again. Like
// [Stats], its counts are for the party's operator alone.
type AbortError struct {
	Round     int
	Expected  int // checkpoints in that round
	Missing   int
	Threshold int
}

// Error gives the round and the counts.
func (e *AbortError) Error() string {
	return fmt.Sprintf("%v in round %d: %d of %d checkpoints missing, over the threshold of %d",
		ErrAborted, e.Round, e.Missing, e.Expected, e.Threshold)
}

// Unwrap returns [ErrAborted].
func (*AbortError) Unwrap() error { return ErrAborted }
