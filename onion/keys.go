package onion

import (
	"crypto/ecdh"
	"crypto/rand"
	"fmt"

	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/onion/internal/hpke"
)

// A PublicKey is what a sender needs in order to route through a party.
type PublicKey struct {
	suite Suite
	key   *hpke.PublicKey
}

// A PrivateKey peels onions. Printing, logging or marshalling one shows nothing
// secret: only [PrivateKey.Bytes] does.
type PrivateKey struct {
	public *PublicKey
	key    secret.Box[hpke.PrivateKey]
}

// Gen generates a key pair.
func Gen(s Suite) (*PublicKey, *PrivateKey, error) {
	var b [hpke.PrivateKeySize]byte
	rand.Read(b[:])
	key, err := NewPrivateKey(s, b[:])
	return key.Public(), key, err
}

// NewPublicKey decodes a key as HPKE serialises it. It refuses points of low
// order, and any encoding but the canonical one.
func NewPublicKey(s Suite, b []byte) (*PublicKey, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	key, err := s.kem().NewPublicKey(b)
	if err != nil {
		return nil, fmt.Errorf("onion: %w", err)
	}
	return &PublicKey{s, key}, nil
}

// NewPrivateKey decodes a key as HPKE serialises it: 32 bytes in every suite.
// An X25519 key is clamped, as RFC 9180 asks.
func NewPrivateKey(s Suite, b []byte) (*PrivateKey, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	if len(b) != hpke.PrivateKeySize {
		return nil, fmt.Errorf("onion: private key has %d bytes, want %d", len(b), hpke.PrivateKeySize)
	}
	key := s.kem().NewPrivateKey([hpke.PrivateKeySize]byte(b))
	return &PrivateKey{&PublicKey{s, key.Public()}, secret.Hide(key)}, nil
}

// NewExternalKey returns a private key that stays in k, which may be hardware. It
// peels like any other, with one call of k's ECDH for each onion, from whichever
// goroutines you peel on. The suite must be one of the two on X25519 alone. Such
// a key serves this package and package reply, but not mix, whose parties need a
// pki.Identity in memory.
//
// When k fails, the onion's error wraps k's and is not [ErrInvalid]: the onion may
// be good, and can be tried again. After two failures in a row a batch stops calling
// k, and the onions that still need it get such an error too. No onion can make a
// sound device fail, since k is shown only points such as an honest sender makes.
//
// The first onion that does not open costs one more call, which checks that k answers
// for its public key and in X25519's byte order. If not, that is k's failure. A
// device that passes is checked again only after it has failed, so make a new key
// when you replace it.
func NewExternalKey(s Suite, k ecdh.KeyExchanger) (*PrivateKey, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	if s.kem() != hpke.X25519 {
		return nil, fmt.Errorf("onion: an external key cannot serve %v, which needs ML-KEM too", s)
	}
	key, err := hpke.NewExternalKey(k)
	if err != nil {
		return nil, fmt.Errorf("onion: %w", err)
	}
	return &PrivateKey{&PublicKey{s, key.Public()}, secret.Hide(key)}, nil
}

// Suite returns the key's suite, or 0 for a nil or zero key.
func (k *PublicKey) Suite() Suite {
	if k == nil {
		return 0
	}
	return k.suite
}

// Bytes returns the encoding that [NewPublicKey] reads.
func (k *PublicKey) Bytes() []byte {
	if k.Suite() == 0 {
		return nil
	}
	return k.key.Bytes()
}

// Public returns the matching public key, or nil for a nil or zero key.
func (k *PrivateKey) Public() *PublicKey {
	if k == nil {
		return nil
	}
	return k.public
}

// Bytes returns the secret encoding that [NewPrivateKey] reads, or nil for a key
// from [NewExternalKey].
func (k *PrivateKey) Bytes() []byte {
	if k.Public() == nil {
		return nil
	}
	return k.key.Get().Bytes()
}

// usableIn reports why k, which may be nil, is no key for suite s.
func (k *PublicKey) usableIn(s Suite) error {
	switch k.Suite() {
	case s:
		return nil
	case 0:
		return fmt.Errorf("key is missing: want one for %v", s)
	}
	return fmt.Errorf("key is for %v, not %v", k.suite, s)
}
