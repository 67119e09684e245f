package kdf

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"

	"filippo.io/edwards25519/field"
)

// HashSeedSize is the length of an encoded [HashSeed].
const HashSeedSize = 64

// A HashSeed picks one function from the Carter–Wegman family
// u ↦ (a·u + b mod 2^255 − 19) mod 2^128, with a ≠ 0. It is public, and must be
// drawn independently of what it hashes.
//
// The family is universal, so by the leftover hash lemma an input with 251 bits
// of entropy gives 128 bits within about 2^-62 of uniform. That is why the
// output is no longer, and why Poly1305 or GHASH, which are only almost
// universal, cannot stand in.
type HashSeed struct{ a, b field.Element }

// GenerateHashSeed draws a seed uniformly.
func GenerateHashSeed() *HashSeed {
	for {
		var b [HashSeedSize]byte
		rand.Read(b[:])
		b[31] &= 0x7f
		b[63] &= 0x7f
		if s, err := NewHashSeed(b[:]); err == nil {
			return s
		}
	}
}

// NewHashSeed decodes a ‖ b, each 32 bytes, little-endian and fully reduced.
func NewHashSeed(b []byte) (*HashSeed, error) {
	if len(b) != HashSeedSize {
		return nil, fmt.Errorf("kdf: hash seed has %d bytes, want %d", len(b), HashSeedSize)
	}
	s := &HashSeed{a: element((*[32]byte)(b)), b: element((*[32]byte)(b[32:]))}
	if !bytes.Equal(s.Bytes(), b) {
		return nil, errors.New("kdf: hash seed is not reduced modulo 2^255 - 19")
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	return s, nil
}

// Bytes returns the encoding that [NewHashSeed] reads.
func (s *HashSeed) Bytes() []byte {
	if s == nil {
		return nil
	}
	return append(s.a.Bytes(), s.b.Bytes()...)
}

// Hash returns the low 16 bytes, little-endian, of a·u + b, in constant time.
// u is little-endian and its top bit is ignored, as in X25519. Hash fails only
// on a nil or zero HashSeed.
func (s *HashSeed) Hash(u [32]byte) ([16]byte, error) {
	if err := s.check(); err != nil {
		return [16]byte{}, err
	}
	x := element(&u)
	return [16]byte(x.Add(x.Multiply(&s.a, &x), &s.b).Bytes()), nil
}

func (s *HashSeed) check() error {
	if s == nil || s.a.Equal(new(field.Element)) == 1 {
		return errors.New("kdf: hash seed is missing, or its multiplier is zero")
	}
	return nil
}

func element(b *[32]byte) (e field.Element) {
	e.SetBytes(b[:]) // fails only on another length
	return e
}
