// Package parallel spreads a loop over cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls f(0) to f(n−1) on up to workers goroutines, the caller's among them,
// and returns when all have ended. Zero workers means GOMAXPROCS.
//
// After a call fails, no new one starts. The error is that of the lowest index
// that fails, as it would be in a plain loop.
func For(workers, n int, f func(i int) error) error {
	if workers == 0 && n > 1 {
		workers = runtime.GOMAXPROCS(0)
	}
	var (
		next     atomic.Int64
		mu       sync.Mutex
		failedAt = int64(n)
		failure  error
	)
	work := func() {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			if err := f(int(i)); err != nil {
				next.Store(int64(n))
				mu.Lock()
				if i < failedAt {
					failedAt, failure = i, err
				}
				mu.Unlock()
			}
		}
	}
	var wg sync.WaitGroup
	for range min(workers, n) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
	return failure
}
