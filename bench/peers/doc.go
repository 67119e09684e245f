// Package peers benchmarks Ramson beside other onion code, in one run. It is a
// module of its own, so that importers of Ramson never see the others.
//
//	go test -C bench/peers -bench .
//
// Every contender has five hops and about 1.3 kB of packet, goes from bytes to
// bytes on one core, and does no replay check. They do not all give the same
// guarantees: see docs/performance.md.
package peers
