package hpke

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/chacha20poly1305"
)

// A Context seals or opens one message, at sequence number 0.
type Context struct {
	Enc    []byte // the encapsulated key
	Export []byte // the exported secret that the Setup asked for
	Err    error  // why an external key is to blame if Open fails

	aead    AEAD
	key     [32]byte
	nonce   [nonceSize]byte
	refused bool
	device  *device      // if one gave the secret
	block   cipher.Block // kept between XORKeyStream and Seal
}

// Seal encrypts buf in place. Its last TagSize bytes are room for the tag.
func (c *Context) Seal(buf, aad []byte) {
	c.cipher().Seal(buf[:0], c.nonce[:], buf[:len(buf)-TagSize], aad)
}

// Open decrypts buf, which ends in the tag, in place. It reports whether buf
// was authentic; if not, what is left in it is of no use.
func (c *Context) Open(buf, aad []byte) bool {
	if c.refused {
		return false
	}
	_, err := c.cipher().Open(buf[:0], c.nonce[:], buf, aad)
	if err != nil && c.device != nil {
		c.Err = c.device.check()
	}
	return err == nil
}

// XORKeyStream XORs buf with the bytes that Seal XORs into its plaintext from
// the given offset on.
func (c *Context) XORKeyStream(buf []byte, offset int) {
	if len(buf) == 0 {
		return
	}
	if c.aead == ChaCha20Poly1305 {
		var skip [64]byte
		s := must(chacha20.NewUnauthenticatedCipher(c.key[:], c.nonce[:]))
		s.SetCounter(uint32(1 + offset/len(skip))) // block 0 keys Poly1305
		s.XORKeyStream(skip[:], skip[:offset%len(skip)])
		s.XORKeyStream(buf, buf)
		return
	}
	iv := make([]byte, aes.BlockSize)
	copy(iv, c.nonce[:])
	binary.BigEndian.PutUint32(iv[nonceSize:], uint32(2+offset/aes.BlockSize)) // block 1 masks the tag
	s := cipher.NewCTR(c.aes(), iv)
	s.XORKeyStream(iv, iv[:offset%aes.BlockSize])
	s.XORKeyStream(buf, buf)
}

func (c *Context) cipher() cipher.AEAD {
	if c.aead == ChaCha20Poly1305 {
		return must(chacha20poly1305.New(c.key[:]))
	}
	return must(cipher.NewGCM(c.aes()))
}

func (c *Context) aes() cipher.Block {
	if c.block == nil {
		c.block = must(aes.NewCipher(c.key[:c.aead.keySize()]))
	}
	return c.block
}

// must is for constructors that fail only on what this package has fixed or
// checked already, never on input.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
