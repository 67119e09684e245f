package mac_test

import (
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/mac"
)

func TestMatchesCryptoHMAC(t *testing.T) {
	buf := make([]byte, 400)
	rand.NewChaCha8([32]byte{}).Read(buf)
	for keyLen := range 130 {
		prepared := mac.NewKey(buf[:keyLen])
		for msgLen := range 130 {
			key, msg := buf[:keyLen], buf[200:200+msgLen]
			want := hmac.New(sha256.New, key)
			want.Write(msg)
			got := mac.Sum(key, msg[:msgLen/3], nil, msg[msgLen/3:])
			require.Equal(t, want.Sum(nil), got[:], "key %d, message %d", keyLen, msgLen)
			require.Equal(t, got, prepared.Sum(msg[:msgLen/3], nil, msg[msgLen/3:]))
		}
	}
}

func TestExpandMatchesCryptoHKDF(t *testing.T) {
	prk := sha256.Sum256(nil)
	key := mac.NewKey(prk[:])
	for _, n := range []int{1, 31, 32, 33, 64, 65, 255 * 32} {
		want, err := hkdf.Expand(sha256.New, prk[:], "some info", n)
		require.NoError(t, err)
		got := make([]byte, n)
		key.Expand(got, []byte("some"), []byte(" info"))
		require.Equal(t, want, got)
	}
}
