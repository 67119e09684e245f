package checkpoint_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/prf/checkpoint"
)

// Nonces come from a small set, so that they repeat, share halves, and take the
// least and greatest values. Counts fall between the observations.
func TestTallyAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	halves := []uint64{0, 1, 2, 3, 4, 5, 6, 1 << 32, 1<<63 - 1, 1 << 63, 1<<64 - 2, 1<<64 - 1}
	draw := func() (nonce [checkpoint.NonceSize]byte) {
		binary.LittleEndian.PutUint64(nonce[:], halves[random.IntN(len(halves))])
		binary.LittleEndian.PutUint64(nonce[8:], halves[random.IntN(len(halves))])
		return nonce
	}
	for size := range 140 {
		schedule := make([]checkpoint.Checkpoint, size)
		for i := range schedule {
			schedule[i] = checkpoint.Checkpoint{Round: 1, Nonce: draw()}
		}
		tally, observed := checkpoint.NewTally(schedule), map[[checkpoint.NonceSize]byte]bool{}
		for range 4 {
			for range random.IntN(100) {
				nonce := draw()
				tally.Observe(1, nonce[:])
				observed[nonce] = true
			}
			want := 0
			for _, c := range schedule {
				if !observed[c.Nonce] {
					want++
				}
			}
			expected, missing := tally.Count(1)
			require.Equal(t, [2]int{size, want}, [2]int{expected, missing})
		}
	}
}

func TestAFloodDoesNotGrowATally(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	schedule := randomRound(10, 1)
	tally := checkpoint.NewTally(schedule)
	before := heap()
	tally.Observe(1, schedule[0].Nonce[:])
	for range 100_000 {
		tally.Observe(1, schedule[1].Nonce[:])
		tally.Observe(2, schedule[2].Nonce[:])
	}
	assert.Less(t, heap()-before, int64(200_000))
	_, missing := tally.Count(1)
	assert.Equal(t, 8, missing)
}

func randomRound(checkpoints int, seed byte) []checkpoint.Checkpoint {
	random := rand.NewChaCha8([32]byte{seed})
	schedule := make([]checkpoint.Checkpoint, checkpoints)
	for i := range schedule {
		schedule[i].Round = 1
		random.Read(schedule[i].Nonce[:])
	}
	return schedule
}

// BenchmarkTally runs one round. The time must not depend on whether nonces match.
func BenchmarkTally(b *testing.B) {
	for _, checkpoints := range []int{20, 2000, 20_000} {
		schedule := randomRound(checkpoints, 1)
		for seed, name := range []string{"none match", "all match"} {
			observed := randomRound(checkpoints, byte(seed))
			b.Run(fmt.Sprint(checkpoints, "/", name), func(b *testing.B) {
				for b.Loop() {
					tally := checkpoint.NewTally(schedule)
					for i := range observed {
						tally.Observe(1, observed[i].Nonce[:])
					}
					tally.Count(1)
				}
			})
		}
	}
}

// BenchmarkTallyCountedOften is a caller that counts after every nonce.
func BenchmarkTallyCountedOften(b *testing.B) {
	for _, checkpoints := range []int{20, 2000} {
		schedule := randomRound(checkpoints, 1)
		tally := checkpoint.NewTally(schedule)
		b.Run(fmt.Sprint(checkpoints), func(b *testing.B) {
			for b.Loop() {
				tally.Observe(1, schedule[0].Nonce[:])
				tally.Count(1)
			}
		})
	}
}
