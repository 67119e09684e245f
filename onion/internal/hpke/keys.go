package hpke

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"

	"filippo.io/edwards25519/field"
	"github.com/cloudflare/circl/kem/mlkem/mlkem768"

	"github.com/ramson-project/ramson/onion/internal/x25519"
)

// PrivateKeySize is the length of a private key under either KEM.
const PrivateKeySize = 32

// A PublicKey is a checked public key.
type PublicKey struct {
	bytes []byte
	// mlkem expands an X-Wing key on first use. That takes several kilobytes,
	// which a large directory should not pay for keys it never sends to.
	mlkem func() (*mlkem768.PublicKey, error)
}

// A PrivateKey is a private key with its public key.
type PrivateKey struct {
	bytes  [PrivateKeySize]byte
	public *PublicKey
	scalar [32]byte // X25519's, under either KEM
	mlkem  *mlkem768.PrivateKey
	device *device // if not nil, it alone has the secret
}

// PublicKeySize is RFC 9180's Npk.
func (k KEM) PublicKeySize() int {
	if k == XWing {
		return xwingPublicKeySize
	}
	return 32
}

// NewPublicKey decodes a public key. It is stricter than RFC 9180: it takes
// only the canonical encoding, and no point of low order.
func (k KEM) NewPublicKey(b []byte) (*PublicKey, error) {
	if len(b) != k.PublicKeySize() {
		return nil, fmt.Errorf("public key has %d bytes, want %d", len(b), k.PublicKeySize())
	}
	if err := checkPoint(last32(b)[:]); err != nil {
		return nil, err
	}
	if k == XWing {
		if _, err := unpackMLKEM(b); err != nil {
			return nil, errors.New("public key has a malformed ML-KEM part")
		}
	}
	return k.publicKey(bytes.Clone(b)), nil
}

func (k KEM) publicKey(b []byte) *PublicKey {
	pk := &PublicKey{bytes: b}
	if k == XWing {
		pk.mlkem = sync.OnceValues(func() (*mlkem768.PublicKey, error) { return unpackMLKEM(b) })
	}
	return pk
}

// lowOrder has every reduced u-coordinate, on the curve or its twist, whose
// order divides 8. With these X25519 gives zero whatever the scalar.
var lowOrder = []string{
	"0000000000000000000000000000000000000000000000000000000000000000",
	"0100000000000000000000000000000000000000000000000000000000000000",
	"ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
	"e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800",
	"5f9c95bca3508c24b1d0b1559c83ef5b04445cc4581c8e86d8224eddd09f1157",
}

func checkPoint(u []byte) error {
	if e, err := new(field.Element).SetBytes(u); err != nil || !bytes.Equal(e.Bytes(), u) {
		return errors.New("public key is not in canonical form")
	}
	if slices.Contains(lowOrder, hex.EncodeToString(u)) {
		return errors.New("public key is a point of low order")
	}
	return nil
}

// NewPrivateKey decodes a private key. Any 32 bytes are one.
func (k KEM) NewPrivateKey(b [PrivateKeySize]byte) *PrivateKey {
	sk := &PrivateKey{bytes: b}
	public := make([]byte, k.PublicKeySize())
	if k == XWing {
		sk.expandXWing(public)
	} else {
		// RFC 9180, section 7.1.2, has X25519 keys serialised clamped.
		sk.bytes[0] &= 248
		sk.bytes[31] = sk.bytes[31]&127 | 64
		sk.scalar = sk.bytes
	}
	var point [1][32]byte
	x25519.ScalarBaseMult(point[:], [][32]byte{sk.scalar})
	*last32(public) = point[0]
	sk.public = k.publicKey(public)
	return sk
}

// Bytes returns a copy of the key's encoding.
func (pk *PublicKey) Bytes() []byte { return bytes.Clone(pk.bytes) }

// Bytes returns a copy of the key's encoding, or nil for an external key.
func (sk *PrivateKey) Bytes() []byte {
	if sk.device != nil {
		return nil
	}
	return bytes.Clone(sk.bytes[:])
}

// Public returns the matching public key.
func (sk *PrivateKey) Public() *PublicKey { return sk.public }
