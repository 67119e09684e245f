// Package mix has what the protocols share. Choose one by your job and by the
// adversary that you face:
//
//	direct   ours       a group in which recipients may know who wrote; any adversary
//	noisy    ours, Π_ν  any traffic; the adversary controls some parties, and drops onions
//	active   Π_a        the same as noisy, with an alarm when onions are dropped
//	passive  Π_p        a survey, or one onion for each party; it looks inside some parties
//	padded   Π_n, Π_n+  one onion for each party; it only sees every link
//
// The last three are from "Practical and Provably Secure Onion Routing".
// [docs/security.md] has each one's promise and limits.
//
// Each package's Params are a [Protocol]. Package plan finds them for a privacy
// target, package session runs a party on a clock over any transport, and package
// sim runs a whole network in one process. The last two also run a protocol of your
// own: see [Profiler].
//
// # Driving a party
//
// A [Party] is a state machine for one session, with no I/O and no clock. Call
// Start and send its packets in round 1. When a round ends, give Step all the
// onions that came in it, and send its packets in the next round, until the
// output is Done. Rounds are the caller's to keep, and must be the same for all:
// an onion that comes in another round is invalid. Send at fixed times, since
// how long a call takes depends on the traffic.
//
// # Ownership and concurrency
//
// A Party is not safe for concurrent use, but parties that share a directory or
// an identity can run side by side. No call modifies or keeps a slice that it is
// given, what it returns is the caller's, and no goroutine outlives it.
//
// [docs/security.md]: https://github.com/ramson-project/ramson/blob/main/docs/security.md
package mix
