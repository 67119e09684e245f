package onion_test

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

func tag(i int) [32]byte { return [32]byte{30: byte(i >> 8), 31: byte(i)} }

func TestFullFilterRefusesAndNeverForgets(t *testing.T) {
	f := onion.NewReplayFilter(3)
	for i := range 3 {
		require.NoError(t, f.Add(tag(i)))
	}
	for range 2 {
		for i := 3; i < 100; i++ {
			require.ErrorIs(t, f.Add(tag(i)), onion.ErrFilterFull)
		}
	}
	for i := range 3 {
		require.ErrorIs(t, f.Add(tag(i)), onion.ErrReplay)
	}
	for _, f := range []*onion.ReplayFilter{nil, {}, onion.NewReplayFilter(-1)} {
		require.ErrorIs(t, f.Add(tag(0)), onion.ErrFilterFull)
	}
}

func TestFilterAdmitsEachTagOnceUnderContention(t *testing.T) {
	const tags = 20000
	f := onion.NewReplayFilter(tags)
	var admitted atomic.Int64
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for i := range tags {
				if f.Add(tag(i)) == nil {
					admitted.Add(1)
				}
			}
		})
	}
	wg.Wait()
	require.EqualValues(t, tags, admitted.Load())
}
