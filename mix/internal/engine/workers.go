package engine

import (
	"runtime"

	"github.com/ramson-project/ramson/internal/parallel"
)

// lanes is how many layers fill the widest vector kernel.
const lanes = 16

// batchLimit returns how many layers a batch may have, up to most. Large onions
// get fewer, since a party can be paused only between batches.
func (e *Engine) batchLimit(most int) int {
	const batchBytes = 4 << 20
	return min(max(batchBytes/e.shape.Size(), lanes), most)
}

// inBatches shares the items 0 to n−1 among the workers, in batches of at most
// limit that are, within that, a multiple of unit. Each worker gets about as
// many batches of about one size, so that none waits for another's last.
func (e *Engine) inBatches(n, unit, limit int, f func(from, to int) error) error {
	workers := e.workers
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	each := (n-1)/workers + 1
	turns := (each-1)/limit + 1
	size := min(((each-1)/turns/unit+1)*unit, limit)
	return parallel.For(workers, (n-1)/size+1, func(i int) error {
		if err := e.beforeBatch(); err != nil {
			return err
		}
		return f(i*size, min(n, (i+1)*size))
	})
}
