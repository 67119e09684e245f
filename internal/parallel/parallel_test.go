package parallel_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/internal/parallel"
)

func TestEachIndexOnce(t *testing.T) {
	for workers := range 5 {
		for _, n := range []int{0, 1, 3, 100} {
			calls := make([]int, n)
			assert.NoError(t, parallel.For(workers, n, func(i int) error { calls[i]++; return nil }))
			assert.Equal(t, slices.Repeat([]int{1}, n), calls)
		}
	}
}

func TestLowestFailureWinsAndStopsTheRest(t *testing.T) {
	var running sync.WaitGroup
	running.Add(4)
	err := parallel.For(4, 1000, func(i int) error {
		running.Done() // a fifth call would panic
		running.Wait()
		return fmt.Errorf("index %d", i)
	})
	assert.EqualError(t, err, "index 0")
}
