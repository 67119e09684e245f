package reply

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"

	"golang.org/x/crypto/chacha20"

	"github.com/ramson-project/ramson/internal/mac"
	"github.com/ramson-project/ramson/onion"
)

// The first byte of every input to HMAC. The cipher's rounds use their numbers.
const (
	rounds     = 4
	labelMask  = 5
	labelCheck = 6
	labelKey   = 7
	labelID    = 8
)

// A layer is what one hop's key does to a cargo and a body.
type layer struct {
	suite onion.Suite
	key   mac.Key
}

func newLayer(s onion.Suite, key []byte) *layer { return &layer{s, mac.NewKey(key)} }

func (l *layer) sum(label byte, input []byte) [32]byte { return l.key.Sum([]byte{label}, input) }

// check authenticates a cargo as the hop receives it.
func (l *layer) check(cargo []byte) [checkSize]byte {
	sum := l.sum(labelCheck, cargo)
	return [checkSize]byte(sum[:])
}

// mask is its own inverse.
func (l *layer) mask(cargo []byte) { l.xorStream(l.sum(labelMask, nil), cargo) }

// encipher is Anderson and Biham's LIONESS, a cipher whose block is the whole
// body. A stream would not do: a relay could then turn an answer that it knows
// from the replier into another, and see who acts on it.
func (l *layer) encipher(body []byte) {
	for n := byte(1); n <= rounds; n++ {
		l.round(n, body)
	}
}

func (l *layer) decipher(body []byte) {
	for n := byte(rounds); n >= 1; n-- {
		l.round(n, body)
	}
}

// round is its own inverse.
func (l *layer) round(n byte, body []byte) {
	left, right := body[:leftSize], body[leftSize:]
	if n%2 == 1 {
		l.xorStream(l.sum(n, left), right)
		return
	}
	sum := l.sum(n, right)
	subtle.XORBytes(left, left, sum[:])
}

// xorStream needs no nonce, since each key is derived for the one use. The
// constructors fail only on other sizes.
func (l *layer) xorStream(key [keySize]byte, b []byte) {
	if l.suite == onion.X25519ChaCha20Poly1305 {
		stream, _ := chacha20.NewUnauthenticatedCipher(key[:], make([]byte, chacha20.NonceSize))
		stream.XORKeyStream(b, b)
		return
	}
	block, _ := aes.NewCipher(key[:])
	cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(b, b)
}
