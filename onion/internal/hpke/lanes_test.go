package hpke

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/x25519"
)

func TestLanesMatchPlainCode(t *testing.T) {
	if inLanes(lanes) == 0 {
		t.Skip("no vector path in this CPU or build")
	}
	source := rand.NewChaCha8([32]byte{})
	random := func(n int) []byte {
		b := make([]byte, n)
		source.Read(b)
		return b
	}
	check := func(suite Suite, n, contextSize, exportSize int) {
		setup := Setup{suite, random(n), random(contextSize), exportSize}
		private := suite.KEM.NewPrivateKey([32]byte(random(32)))
		keys, encs := make([]*PublicKey, n), make([][]byte, n)
		for i := range n {
			keys[i] = suite.KEM.NewPrivateKey([32]byte(random(32))).Public()
			encs[i] = random(suite.KEM.EncSize())
		}
		seeds := random(n * suite.KEM.SeedSize())
		senders, recipients := setup.Senders(keys, seeds), setup.Recipients(private, encs)

		defer x25519.ForceScalar()()
		require.Zero(t, inLanes(n))
		require.Equal(t, setup.Senders(keys, seeds), senders, "%v, %d contexts", setup, n)
		require.Equal(t, setup.Recipients(private, encs), recipients, "%v, %d contexts", setup, n)
	}

	aes := Suite{X25519, AES128GCM}
	for n := range 2*lanes + 4 {
		check(aes, n, 3, 70)
	}
	for contextSize := range maxExportContext + 3 {
		check(aes, 3, contextSize, 33)
	}
	for _, suite := range []Suite{aes, {X25519, ChaCha20Poly1305}, {XWing, AES256GCM}} {
		for _, exportSize := range []int{0, 1, 31, 32, 33, 64, 256, 1142, 8160} {
			check(suite, lanes+2, 3, exportSize)
		}
	}
}
