package meter_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/bench/internal/meter"
)

func TestMeasure(t *testing.T) {
	const blocks, size = 1000, 32 << 10
	before := runtime.GOMAXPROCS(0)
	var held [][]byte
	r := meter.Measure(before+1, func() {
		require.Equal(t, before+1, runtime.GOMAXPROCS(0))
		for range blocks {
			held = append(held, make([]byte, size))
		}
		time.Sleep(time.Millisecond)
	})
	runtime.KeepAlive(held)
	require.Equal(t, before, runtime.GOMAXPROCS(0))
	require.GreaterOrEqual(t, r.Allocs, uint64(blocks))
	require.GreaterOrEqual(t, r.Peak, uint64(blocks*size))
	require.GreaterOrEqual(t, r.Time, time.Millisecond)
	require.Positive(t, r.Unit)
}

func Example() {
	r := meter.Reading{Time: 4 * time.Millisecond, Unit: 40 * time.Microsecond}
	fmt.Println(r.Units(1000))
	// Output: 0.1
}
