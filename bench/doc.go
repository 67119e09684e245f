// Package bench holds Ramson's benchmarks and its timing test, and exports nothing.
//
//	go test -bench . ./bench                    # under a minute
//	go test -bench . ./bench -long              # with whole sessions: several minutes
//	go test ./bench -run Timing -v -timing 3s   # does the time depend on a secret?
//
// Times are given in units, where one unit is one crypto/ecdh X25519, measured in
// the same run. Benchmarks use one core unless they compare two with one.
// [docs/performance.md] explains the output and has current figures.
//
// [docs/performance.md]: https://github.com/ramson-project/ramson/blob/main/docs/performance.md
package bench
