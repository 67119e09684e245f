package session

import "github.com/ramson-project/ramson/pki"

// A Ledger records the session numbers that an identity has used. Were one used
// twice, old onions would be valid again, and Π_a's cover traffic would repeat
// and subtract away. Its methods may be called concurrently. If one has not
// returned by a session's start, the node sits that session out.
type Ledger interface {
	// Check returns [ErrUsed] if the number is claimed. It is an early answer:
	// only Claim settles a race.
	Check(m *pki.Member, number uint64) error

	// Claim records the number so that it survives a power cut. It succeeds at
	// most once, also across processes, and then returns [ErrUsed].
	Claim(m *pki.Member, number uint64) error
}
