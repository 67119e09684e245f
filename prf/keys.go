package prf

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"

	"filippo.io/edwards25519"

	"github.com/ramson-project/ramson/internal/secret"
)

// PublicKeySize is the length of an encoded [PublicKey].
const PublicKeySize = 32

var errNoKey = errors.New("prf: key is missing")

// A PublicKey is a point Y = x·B of prime order.
type PublicKey struct {
	point   edwards25519.Point
	encoded []byte
}

// A PrivateKey is a scalar x other than zero.
type PrivateKey struct {
	public *PublicKey
	x      secret.Box[edwards25519.Scalar]
}

// GenerateKey draws a private key uniformly.
func GenerateKey() *PrivateKey {
	var b [64]byte
	rand.Read(b[:])
	return newPrivateKey(reduce(b))
}

// NewPrivateKey decodes a scalar: 32 bytes, little-endian, above zero and below
// the group's order. It must be uniform. A clamped X25519 key is not.
func NewPrivateKey(b []byte) (*PrivateKey, error) {
	x, err := new(edwards25519.Scalar).SetCanonicalBytes(b)
	if err != nil || x.Equal(edwards25519.NewScalar()) == 1 {
		return nil, errors.New("prf: private key is not 32 bytes that encode a reduced scalar other than zero")
	}
	return newPrivateKey(x), nil
}

func newPrivateKey(x *edwards25519.Scalar) *PrivateKey {
	public := new(PublicKey)
	public.encoded = public.point.ScalarBaseMult(x).Bytes()
	return &PrivateKey{public, secret.Hide(x)}
}

// NewPublicKey decodes a point as RFC 8032 encodes it. DDH is false on the whole
// curve, so it refuses the identity and any point with a torsion part, and also
// any encoding but the canonical one.
func NewPublicKey(b []byte) (*PublicKey, error) {
	if len(b) != PublicKeySize {
		return nil, fmt.Errorf("prf: public key has %d bytes, want %d", len(b), PublicKeySize)
	}
	k := new(PublicKey)
	if _, err := k.point.SetBytes(b); err != nil {
		return nil, errors.New("prf: public key is not on the curve")
	}
	k.encoded = k.point.Bytes()
	switch {
	case !bytes.Equal(k.encoded, b):
		return nil, errors.New("prf: public key is not canonical")
	case k.point.Equal(edwards25519.NewIdentityPoint()) == 1:
		return nil, errors.New("prf: public key is the identity")
	case !varTimeHasPrimeOrder(&k.point):
		return nil, errors.New("prf: public key has a torsion part")
	}
	return k, nil
}

// varTimeHasPrimeOrder reports whether ℓ·p is the identity. A Scalar cannot hold
// ℓ, so it checks that (ℓ − 1)·p = −p.
func varTimeHasPrimeOrder(p *edwards25519.Point) bool {
	q := new(edwards25519.Point).VarTimeDoubleScalarBaseMult(minusOne, p, edwards25519.NewScalar())
	return q.Equal(new(edwards25519.Point).Negate(p)) == 1
}

var minusOne = new(edwards25519.Scalar).Negate(reduce([64]byte{1}))

// reduce returns a little-endian number modulo the group's order.
func reduce(b [64]byte) *edwards25519.Scalar {
	x, _ := new(edwards25519.Scalar).SetUniformBytes(b[:]) // fails only on another length
	return x
}

// Public returns the matching public key, or nil for a nil or zero key.
func (k *PrivateKey) Public() *PublicKey {
	if k == nil {
		return nil
	}
	return k.public
}

// Bytes returns the secret encoding that [NewPrivateKey] reads.
func (k *PrivateKey) Bytes() []byte {
	if k.Public().missing() {
		return nil
	}
	return k.x.Get().Bytes()
}

// Bytes returns the encoding that [NewPublicKey] reads.
func (k *PublicKey) Bytes() []byte {
	if k.missing() {
		return nil
	}
	return bytes.Clone(k.encoded)
}

func (k *PublicKey) missing() bool { return k == nil || k.encoded == nil }
