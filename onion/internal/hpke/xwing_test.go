package hpke

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cloudflare/circl/kem/xwing"
	"github.com/stretchr/testify/require"
)

func TestXWingMatchesCircl(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	for _, n := range []int{1, 1, 1, 2, 9, 20} {
		var private [32]byte
		source.Read(private[:])
		key := XWing.NewPrivateKey(private)
		_, public := xwing.DeriveKeyPairPacked(private[:])
		require.Equal(t, public, key.Public().Bytes())

		cs, seeds := make([]Context, n), make([]byte, n*xwingSeedSize)
		source.Read(seeds)
		for i := range cs {
			cs[i].Enc = make([]byte, xwingEncSize)
		}
		for i, shared := range XWing.encap(cs, slices.Repeat([]*PublicKey{key.Public()}, n), seeds) {
			want, enc, err := xwing.Encapsulate(public, seeds[i*xwingSeedSize:][:xwingSeedSize])
			require.NoError(t, err)
			require.Equal(t, enc, cs[i].Enc)
			require.Equal(t, want, shared[:])
		}

		for _, change := range []func(enc []byte){
			func([]byte) {},
			func(enc []byte) { enc[0] ^= 1 },                // ML-KEM rejects implicitly
			func(enc []byte) { last32(enc)[31] |= 0x80 },    // X25519 ignores it, the hash does not
			func(enc []byte) { *last32(enc) = [32]byte{1} }, // low order
		} {
			change(cs[n/2].Enc)
			for i, shared := range XWing.decap(cs, key) {
				require.Equal(t, xwing.Decapsulate(cs[i].Enc, private[:]), shared[:])
				require.False(t, cs[i].refused)
			}
		}
	}
}
