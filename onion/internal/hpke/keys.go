package hpke

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"

	"filippo.io/edwards25519/field"
	circl "github.com/cloudflare/circl/dh/x25519"
	"github.com/cloudflare/circl/kem/xwing"
)

// PrivateKeySize is the length of a private key under either KEM.
const PrivateKeySize = 32

// A PublicKey is a checked public key.
type PublicKey struct {
	bytes []byte
	// xwing expands an X-Wing key on first use. That takes several kilobytes,
	// which a large directory should not pay for keys it never sends to.
	xwing func() (*xwing.PublicKey, error)
}

// A PrivateKey is a private key with its public key.
type PrivateKey struct {
	bytes  [PrivateKeySize]byte
	public *PublicKey
	xwing  *xwing.PrivateKey
}

// PublicKeySize is RFC 9180's Npk.
func (k KEM) PublicKeySize() int {
	if k == XWing {
		return xwing.PublicKeySize
	}
	return circl.Size
}

// NewPublicKey decodes a public key. It is stricter than RFC 9180: it takes
// only the canonical encoding, and no point of low order.
func (k KEM) NewPublicKey(b []byte) (*PublicKey, error) {
	if len(b) != k.PublicKeySize() {
		return nil, fmt.Errorf("public key has %d bytes, want %d", len(b), k.PublicKeySize())
	}
	// An X-Wing key ends in an X25519 key.
	if err := checkPoint(b[len(b)-circl.Size:]); err != nil {
		return nil, err
	}
	if k == XWing {
		if _, err := expandXWing(b); err != nil {
			return nil, errors.New("public key has a malformed ML-KEM part")
		}
	}
	return k.publicKey(bytes.Clone(b)), nil
}

func (k KEM) publicKey(b []byte) *PublicKey {
	pk := &PublicKey{bytes: b}
	if k == XWing {
		pk.xwing = sync.OnceValues(func() (*xwing.PublicKey, error) { return expandXWing(b) })
	}
	return pk
}

func expandXWing(b []byte) (*xwing.PublicKey, error) {
	pk := new(xwing.PublicKey)
	return pk, pk.Unpack(b)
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
		var pk *xwing.PublicKey
		sk.xwing, pk = xwing.DeriveKeyPair(b[:])
		pk.Pack(public)
	} else {
		// RFC 9180, section 7.1.2, has X25519 keys serialised clamped.
		sk.bytes[0] &= 248
		sk.bytes[31] = sk.bytes[31]&127 | 64
		circl.KeyGen((*circl.Key)(public), (*circl.Key)(&sk.bytes))
	}
	sk.public = k.publicKey(public)
	return sk
}

// Bytes returns a copy of the key's encoding.
func (pk *PublicKey) Bytes() []byte { return bytes.Clone(pk.bytes) }

// Bytes returns a copy of the key's encoding.
func (sk *PrivateKey) Bytes() []byte { return bytes.Clone(sk.bytes[:]) }

// Public returns the matching public key.
func (sk *PrivateKey) Public() *PublicKey { return sk.public }
