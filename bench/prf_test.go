package bench

import (
	"crypto/rand"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/bench/internal/meter"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// group returns a directory of n members, and the identity of one.
func group(b *testing.B, n int) (id *pki.Identity, _ *pki.Directory) {
	members := make([]*pki.Member, n)
	for i := range members {
		var err error
		id, err = pki.Generate(onion.X25519AES128GCM)
		require.NoError(b, err)
		members[i] = id.Public()
	}
	directory, err := pki.NewDirectory(members)
	require.NoError(b, err)
	return id, directory
}

func randomKey(b *testing.B) *prf.Key {
	var raw [prf.KeySize]byte
	rand.Read(raw[:])
	key, err := prf.NewKey(raw[:])
	require.NoError(b, err)
	return key
}

func BenchmarkPRF(b *testing.B) {
	b.Run("op=pair", func(b *testing.B) {
		id, directory := group(b, 1)
		peer := prf.GenerateKey().Public()
		meter.Loop(b, 1, "key", func() {
			if _, err := id.PRFKey().Pair(peer, directory.HashSeed()); err != nil {
				b.Fatal(err)
			}
		})
	})
	b.Run("op=eval", func(b *testing.B) {
		key, input := randomKey(b), make([]byte, 45) // as long as a checkpoint's
		meter.Loop(b, 1, "output", func() {
			if _, err := key.Eval(input); err != nil {
				b.Fatal(err)
			}
		})
	})
}

// One party's checkpoints for a session, given its pairwise keys.
func BenchmarkSchedule(b *testing.B) {
	for _, parties := range []int{128, 10_000} {
		b.Run(fmt.Sprintf("parties=%d", parties), func(b *testing.B) {
			p := checkpoint.Params{Parties: parties, Rounds: activeParams.Hops, Checkpoints: activeParams.Checkpoints}
			keys := make([]*prf.Key, parties)
			for i := range keys {
				keys[i] = randomKey(b)
			}
			meter.Loop(b, parties, "peer", func() {
				if _, err := checkpoint.Schedule(p, 1, 0, keys); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}
