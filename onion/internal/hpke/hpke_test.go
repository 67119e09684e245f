package hpke_test

import (
	stdhpke "crypto/hpke"
	"crypto/rand"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/hpke"
)

var suites = []hpke.Suite{
	{KEM: hpke.X25519, AEAD: hpke.AES128GCM},
	{KEM: hpke.X25519, AEAD: hpke.ChaCha20Poly1305},
	{KEM: hpke.XWing, AEAD: hpke.AES256GCM},
}

func random(n int) []byte {
	b := make([]byte, n)
	rand.Read(b)
	return b
}

func TestAgreesWithCryptoHPKE(t *testing.T) {
	for _, suite := range suites {
		kem, err := stdhpke.NewKEM(uint16(suite.KEM))
		require.NoError(t, err)
		aead, err := stdhpke.NewAEAD(uint16(suite.AEAD))
		require.NoError(t, err)
		ours := suite.KEM.NewPrivateKey([32]byte(random(32)))
		theirs, err := kem.NewPrivateKey(ours.Bytes())
		require.NoError(t, err)
		require.Equal(t, theirs.PublicKey().Bytes(), ours.Public().Bytes())

		for _, n := range []int{0, 1, 2, 3, 8, 15, 16, 17, 40} {
			setup := hpke.Setup{Suite: suite, Info: random(n), ExportContext: []byte("pad"), ExportSize: 9 * n}
			plain, aad := random(100), random(n)

			for _, c := range setup.Senders(slices.Repeat([]*hpke.PublicKey{ours.Public()}, n), random(n*suite.KEM.SeedSize())) {
				buf := append(slices.Clone(plain), make([]byte, hpke.TagSize)...)
				c.Seal(buf, aad)
				r, err := stdhpke.NewRecipient(c.Enc, theirs, stdhpke.HKDFSHA256(), aead, setup.Info)
				require.NoError(t, err)
				got, err := r.Open(aad, buf)
				require.NoError(t, err)
				require.Equal(t, plain, got)
				export, err := r.Export("pad", setup.ExportSize)
				require.NoError(t, err)
				require.Equal(t, export, c.Export)
			}

			encs, sealed, exports := make([][]byte, n), make([][]byte, n), make([][]byte, n)
			for i := range n {
				var s *stdhpke.Sender
				encs[i], s, err = stdhpke.NewSender(theirs.PublicKey(), stdhpke.HKDFSHA256(), aead, setup.Info)
				require.NoError(t, err)
				sealed[i], err = s.Seal(aad, plain)
				require.NoError(t, err)
				exports[i], err = s.Export("pad", setup.ExportSize)
				require.NoError(t, err)
			}
			for i, c := range setup.Recipients(ours, encs) {
				require.True(t, c.Open(sealed[i], aad))
				require.Equal(t, plain, sealed[i][:len(plain)])
				require.Equal(t, exports[i], c.Export)
			}
		}
	}
}

func TestKeyStreamIsWhatSealUses(t *testing.T) {
	for _, suite := range suites {
		setup := hpke.Setup{Suite: suite}
		key := suite.KEM.NewPrivateKey([32]byte(random(32))).Public()
		c := setup.Senders([]*hpke.PublicKey{key}, random(suite.KEM.SeedSize()))[0]
		const n = 300
		stream := make([]byte, n+hpke.TagSize)
		c.Seal(stream, nil)
		for offset := range n + 1 {
			got := make([]byte, n-offset)
			c.XORKeyStream(got, offset)
			require.Equal(t, stream[offset:n], got, "offset %d", offset)
		}
	}
}

// Anyone can derive the keys that follow from a zero Diffie–Hellman result, so
// the tag alone would let such a layer through.
func TestLowOrderEncIsRefusedUnderAValidTag(t *testing.T) {
	setup := hpke.Setup{Suite: suites[0]}
	key := hpke.X25519.NewPrivateKey([32]byte(random(32)))
	one := make([]byte, 32)
	one[0] = 1
	for _, n := range []int{1, 20} {
		encs := slices.Repeat([][]byte{key.Public().Bytes()}, n)
		encs[n/2] = one
		for i, c := range setup.Recipients(key, encs) {
			buf := make([]byte, 10+hpke.TagSize)
			c.Seal(buf, nil)
			require.Equal(t, i != n/2, c.Open(buf, nil))
		}
	}
}
