package prf

import (
	"bytes"
	"fmt"

	"filippo.io/edwards25519"

	"github.com/ramson-project/ramson/internal/mac"
	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/kdf"
)

// KeySize is the length of an encoded [Key]. [kdf.HashSeed] says why it is no more.
const KeySize = 16

// A Key is the secret that two parties share. It depends on their key pairs and
// the hash seed alone, so it can be kept across sessions.
type Key struct{ key secret.Box[[KeySize]byte] }

// Pair derives, in constant time, the key that k shares with peer. The peer gets
// the same one from its own private key, k's public key and the same seed.
func (k *PrivateKey) Pair(peer *PublicKey, seed *kdf.HashSeed) (*Key, error) {
	if k.Public().missing() || peer.missing() {
		return nil, errNoKey
	}
	z := new(edwards25519.Point).ScalarMult(k.x.Get(), &peer.point)
	key, err := seed.Hash([32]byte(z.BytesMontgomery()))
	if err != nil {
		return nil, err
	}
	return NewKey(key[:])
}

// NewKey decodes a pairwise key.
func NewKey(b []byte) (*Key, error) {
	if len(b) != KeySize {
		return nil, fmt.Errorf("prf: pairwise key has %d bytes, want %d", len(b), KeySize)
	}
	return &Key{secret.Hide(new([KeySize]byte(b)))}, nil
}

// Bytes returns the secret encoding that [NewKey] reads.
func (k *Key) Bytes() []byte { return bytes.Clone(k.raw()) }

// Eval returns the paper's F(sk_i, pk_k, input). It fails only on a nil or zero
// Key.
func (k *Key) Eval(input []byte) ([32]byte, error) {
	key := k.raw()
	if key == nil {
		return [32]byte{}, errNoKey
	}
	return mac.Sum(key, input), nil
}

func (k *Key) raw() []byte {
	if k == nil || k.key.Get() == nil {
		return nil
	}
	return k.key.Get()[:]
}
