// Package bench holds Ramson's benchmarks, and exports nothing.
//
//	go test -bench . ./bench                # several minutes
//	go test -bench Target ./bench -long     # the targets, with the longest run
//
// Times are also given in units, where one unit is one crypto/ecdh X25519,
// measured in the same run. Benchmarks use one core unless they compare two with
// one. docs/performance.md explains the output and has current figures.
package bench
