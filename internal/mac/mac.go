// Package mac is HMAC-SHA-256 (RFC 2104) without allocation. The key schedule
// changes its key at almost every call, where crypto/hmac spends more time
// allocating than hashing.
package mac

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
)

// Sum returns the HMAC, under key, of the parts joined together.
func Sum(key []byte, parts ...[]byte) (sum [sha256.Size]byte) {
	inner, outer := pads(key)
	h := sha256.New()
	h.Write(inner[:])
	for _, p := range parts {
		h.Write(p)
	}
	h.Sum(sum[:0])

	h.Reset()
	h.Write(outer[:])
	h.Write(sum[:])
	h.Sum(sum[:0])
	return sum
}

func pads(key []byte) (inner, outer [sha256.BlockSize]byte) {
	if len(key) > len(inner) {
		sum := sha256.Sum256(key)
		key = sum[:]
	}
	copy(inner[:], key)
	le := binary.LittleEndian
	for i := 0; i < len(inner); i += 8 {
		x := le.Uint64(inner[i:])
		le.PutUint64(inner[i:], x^0x3636363636363636)
		le.PutUint64(outer[i:], x^0x5c5c5c5c5c5c5c5c)
	}
	return inner, outer
}

// A Key is a key with both of its padded forms hashed already, which saves two
// blocks in every sum. It is as secret as the key.
type Key struct{ inner, outer state }

// A state is a marshalled SHA-256, in a format that the standard library keeps
// compatible.
type state [4 + sha256.Size + sha256.BlockSize + 8]byte

// NewKey prepares key for more than one sum.
func NewKey(key []byte) (k Key) {
	inner, outer := pads(key)
	k.inner.set(&inner)
	k.outer.set(&outer)
	return k
}

func (s *state) set(block *[sha256.BlockSize]byte) {
	h := sha256.New()
	h.Write(block[:])
	if b, err := h.(encoding.BinaryAppender).AppendBinary(s[:0]); err != nil || len(b) != len(s) {
		panic("mac: cannot save a SHA-256 state")
	}
}

// Sum returns the HMAC of the parts joined together.
func (k *Key) Sum(parts ...[]byte) [sha256.Size]byte {
	inner := k.inner.sum(parts...)
	return k.outer.sum(inner[:])
}

func (s *state) sum(parts ...[]byte) (sum [sha256.Size]byte) {
	h := sha256.New()
	if h.(encoding.BinaryUnmarshaler).UnmarshalBinary(s[:]) != nil {
		panic("mac: Key does not come from NewKey")
	}
	for _, p := range parts {
		h.Write(p)
	}
	h.Sum(sum[:0])
	return sum
}
