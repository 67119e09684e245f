package hmacx16

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// values returns random lanes, but for one of zeros and one of ones.
func values(source *rand.ChaCha8) *Values {
	v := new(Values)
	for l := range v {
		source.Read(v[l][:])
	}
	v[source.Uint64()%Lanes] = [32]byte{}
	v[source.Uint64()%Lanes] = [32]byte(bytes.Repeat([]byte{0xff}, 32))
	return v
}

func requireMatch(t *testing.T, lanes int, keys *Values, parts ...Part) {
	var want Values
	for l := range want {
		h := hmac.New(sha256.New, keys[l][:])
		for _, p := range parts {
			if h.Write(p.All); p.Each != nil {
				h.Write(p.Each[l][:])
			}
		}
		h.Sum(want[l][:0])
	}
	var key Key
	key.Set(keys, lanes)
	key.Sum(keys, parts...)
	require.Equal(t, want[:lanes], keys[:lanes])
}

func TestMatchesCryptoHMAC(t *testing.T) {
	matchesCryptoHMAC(t, 1, 7)
	matchesCryptoHMAC(t, minLanes, 7)
	matchesCryptoHMAC(t, Lanes, 1)
}

// matchesCryptoHMAC tries every length, with a lane's own bytes at places a stride apart.
func matchesCryptoHMAC(t *testing.T, lanes, stride int) {
	source := rand.NewChaCha8([32]byte{})
	text := make([]byte, MaxMessage)
	source.Read(text)
	for n := range MaxMessage + 1 {
		requireMatch(t, lanes, values(source), Part{All: text[:n]})
		for at := n - 32; at >= 0; at -= stride {
			keys := values(source) // which the sums overwrite, so this tests aliasing too
			requireMatch(t, lanes, keys, Part{All: text[:at], Each: keys}, Part{All: text[at+32 : n]})
		}
		if n >= 64 {
			requireMatch(t, lanes, values(source), Part{All: text[:n-64], Each: values(source)}, Part{Each: values(source)})
		}
	}
}

func TestLongMessagePanics(t *testing.T) {
	var key Key
	var out Values
	for _, parts := range [][]Part{
		{{All: make([]byte, MaxMessage+1)}},
		slices.Repeat([]Part{{Each: &out}}, 4),
	} {
		require.PanicsWithValue(t, "hmacx16: message too long", func() { key.Sum(&out, parts...) })
	}
}

func BenchmarkSum(b *testing.B) {
	var key Key
	var v Values
	for b.Loop() {
		key.Set(&v, Lanes)
		key.Sum(&v, Part{All: []byte("a label that takes a second block"), Each: &v})
	}
}
