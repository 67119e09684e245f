// Package mix has what the protocols share: those of "Practical and Provably
// Secure Onion Routing", and Π_ν, which is ours. Choose one by the adversary that
// you face:
//
//	padded   Π_n, Π_n+  sees every link
//	passive  Π_p        also looks inside a share of the parties
//	noisy    Π_ν        also controls those parties, and drops onions
//	active   Π_a        the same as Π_ν
//
// The first two rows need every party to send one onion and to get one. The last
// two take any traffic, and hide one message more or less. Of those, Π_ν costs far
// less and has a proof, which no person has refereed. Π_a's figures are modelled,
// but it raises an alarm when onions are dropped.
//
// Each package's Params are a [Protocol]. Package plan finds them for a privacy
// target, package session runs a party on a clock over any transport, and package
// sim runs a whole network in one process.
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
package mix
