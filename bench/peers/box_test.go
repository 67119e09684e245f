package peers

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"testing"

	"github.com/cloudflare/circl/dh/x25519"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/nacl/box"
	//lint:ignore SA1019 A box's key comes from HSalsa20, which only this package exports.
	"golang.org/x/crypto/salsa20/salsa"
)

// boxes nests nacl/box layers, each an ephemeral key and a box of the next hop's
// ID and the inner layer. The packet shrinks at each hop.
//
// For the best speed, the key exchange is circl's: box.Precompute is slower, and
// also derives a public key that it does not need.
type boxes struct{ public, private [hops]x25519.Key }

// Every key seals one box, so the nonce can be fixed.
var boxNonce [24]byte

func newBoxes(testing.TB) contender {
	c := new(boxes)
	for i := range hops {
		rand.Read(c.private[i][:])
		x25519.KeyGen(&c.public[i], &c.private[i])
	}
	return c
}

func precompute(private, public *x25519.Key) (key [32]byte, ok bool) {
	ok = x25519.Shared((*x25519.Key)(&key), private, public)
	salsa.HSalsa20(&key, new([16]byte), &key, &salsa.Sigma)
	return key, ok
}

func (c *boxes) form(packet []byte) ([]byte, error) {
	for i := hops - 1; i >= 0; i-- {
		var private, public x25519.Key
		rand.Read(private[:])
		x25519.KeyGen(&public, &private)
		key, _ := precompute(&private, &c.public[i])
		plain := append(binary.BigEndian.AppendUint32(make([]byte, 0, 4+len(packet)), uint32(i+1)), packet...)
		packet = append(make([]byte, 0, x25519.Size+box.Overhead+len(plain)), public[:]...)
		packet = box.SealAfterPrecomputation(packet, plain, &boxNonce, &key)
	}
	return packet, nil
}

func (c *boxes) peel(hop int, packet []byte) ([]byte, error) {
	key, ok := precompute(&c.private[hop], (*x25519.Key)(packet))
	plain, opened := box.OpenAfterPrecomputation(nil, packet[x25519.Size:], &boxNonce, &key)
	if !ok || !opened {
		return nil, errors.New("bad box")
	}
	return plain[4:], nil
}

func TestLayersAreOrdinaryBoxes(t *testing.T) {
	c := newBoxes(t).(*boxes)
	packet, err := c.form(message)
	require.NoError(t, err)
	_, ok := box.Open(nil, packet[x25519.Size:], &boxNonce, (*[32]byte)(packet), (*[32]byte)(&c.private[0]))
	require.True(t, ok)
}
