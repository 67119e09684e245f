//go:build !purego

package hmacx16

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"
)

// plainKernels do, without AVX-512, what package asmproof proves of the assembly.
type plainKernels struct{ t *testing.T }

func (plainKernels) loadBlock(r rows, i int) (w block) {
	for l := range Lanes {
		for j := range w {
			w[j][l] = binary.BigEndian.Uint32(r[l][i*blockSize+4*j:])
		}
	}
	return w
}

func (plainKernels) storeSums(s state) (out Values) {
	for l := range Lanes {
		copy(out[l][:], laneBytes(s[:], l))
	}
	return out
}

// compress reaches crypto/sha256's own through its saved state, in which the eight
// words follow a tag of four bytes.
func (k plainKernels) compress(in state, w block) (out state) {
	for l := range Lanes {
		h := sha256.New()
		save := func() []byte {
			saved, err := h.(encoding.BinaryMarshaler).MarshalBinary()
			require.NoError(k.t, err)
			return saved
		}
		saved := save()
		copy(saved[4:], laneBytes(in[:], l))
		require.NoError(k.t, h.(encoding.BinaryUnmarshaler).UnmarshalBinary(saved))
		h.Write(laneBytes(w[:], l))
		saved = save()
		for j := range out {
			out[j][l] = binary.BigEndian.Uint32(saved[4+4*j:])
		}
	}
	return out
}

func laneBytes(words []word, l int) (b []byte) {
	for _, w := range words {
		b = binary.BigEndian.AppendUint32(b, w[l])
	}
	return b
}

// This tests the Go code around the kernels on CPUs that lack them too.
func TestWithPlainKernels(t *testing.T) {
	defer func(was bool) { available, standIn = was, nil }(available)
	available, standIn = true, plainKernels{t}
	matchesCryptoHMAC(t, Lanes, 7)
}
