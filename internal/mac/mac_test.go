package mac_test

import (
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
