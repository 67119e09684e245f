package hmacx16_test

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/mac"
	"github.com/ramson-project/ramson/onion/internal/asmtest"
	"github.com/ramson-project/ramson/onion/internal/hmacx16"
)

func needLanes(t testing.TB) {
	if !hmacx16.Available() {
		t.Skip("no AVX-512 in this CPU or build")
	}
}

// values returns random lanes, but for one of zeros and one of ones.
func values(source *rand.ChaCha8) *hmacx16.Values {
	v := new(hmacx16.Values)
	for l := range v {
		source.Read(v[l][:])
	}
	v[source.Uint64()%hmacx16.Lanes] = [32]byte{}
	v[source.Uint64()%hmacx16.Lanes] = [32]byte(bytes.Repeat([]byte{0xff}, 32))
	return v
}

func requireMatch(t *testing.T, keys *hmacx16.Values, parts ...hmacx16.Part) {
	var want hmacx16.Values
	for l := range want {
		h := hmac.New(sha256.New, keys[l][:])
		for _, p := range parts {
			if h.Write(p.All); p.Each != nil {
				h.Write(p.Each[l][:])
			}
		}
		h.Sum(want[l][:0])
	}
	var key hmacx16.Key
	key.Set(keys)
	key.Sum(keys, parts...)
	require.Equal(t, want, *keys)
}

func TestMatchesCryptoHMAC(t *testing.T) {
	needLanes(t)
	source := rand.NewChaCha8([32]byte{})
	text := make([]byte, hmacx16.MaxMessage)
	source.Read(text)
	for n := range hmacx16.MaxMessage + 1 {
		requireMatch(t, values(source), hmacx16.Part{All: text[:n]})
		for at := 0; at+32 <= n; at++ {
			keys := values(source) // which the sums overwrite, so this tests aliasing too
			requireMatch(t, keys, hmacx16.Part{All: text[:at], Each: keys}, hmacx16.Part{All: text[at+32 : n]})
		}
		if n >= 64 {
			requireMatch(t, values(source), hmacx16.Part{All: text[:n-64], Each: values(source)}, hmacx16.Part{Each: values(source)})
		}
	}
}

func TestUnavailablePanics(t *testing.T) {
	if hmacx16.Available() {
		t.Skip("this CPU and build have AVX-512")
	}
	var key hmacx16.Key
	require.Panics(t, func() { key.Set(new(hmacx16.Values)) })
	require.Panics(t, func() { key.Sum(new(hmacx16.Values)) })
}

func TestLongMessagePanics(t *testing.T) {
	needLanes(t)
	var key hmacx16.Key
	var out hmacx16.Values
	for _, parts := range [][]hmacx16.Part{
		{{All: make([]byte, hmacx16.MaxMessage+1)}},
		slices.Repeat([]hmacx16.Part{{Each: &out}}, 4),
	} {
		require.PanicsWithValue(t, "hmacx16: message too long", func() { key.Sum(&out, parts...) })
	}
}

func TestNoAllocation(t *testing.T) {
	needLanes(t)
	require.Zero(t, testing.AllocsPerRun(3, func() {
		var key hmacx16.Key
		var v hmacx16.Values
		key.Set(&v)
		key.Sum(&v, hmacx16.Part{All: []byte("label"), Each: &v})
	}))
}

func TestAssemblyIsConstantTime(t *testing.T) { asmtest.Require(t, "kernel_amd64.s") }

// One message under sixteen keys, on any CPU.
func Example() {
	var keys, sums hmacx16.Values
	copy(keys[3][:], "Jefe")
	message := []byte("what do ya want for nothing?")
	if hmacx16.Available() {
		var key hmacx16.Key
		key.Set(&keys)
		key.Sum(&sums, hmacx16.Part{All: message})
	} else {
		for l := range sums {
			sums[l] = mac.Sum(keys[l][:], message)
		}
	}
	fmt.Printf("%x\n", sums[3])
	// Output: 5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843
}

func BenchmarkSum(b *testing.B) {
	needLanes(b)
	var key hmacx16.Key
	var v hmacx16.Values
	for b.Loop() {
		key.Set(&v)
		key.Sum(&v, hmacx16.Part{All: []byte("a label that takes a second block"), Each: &v})
	}
}
