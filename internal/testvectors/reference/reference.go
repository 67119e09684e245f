// Package reference is a second implementation of docs/format.md, with a relay
// on plain crypto/hpke and a curve on math/big. It imports nothing from Ramson,
// so tests and benchmarks can hold the library against it.
//
// It is slow, trusts its callers, and is not constant-time. Its errors are the
// names of rules, as the test vectors give them.
package reference

import (
	"bytes"
	"crypto/ecdh"
	"crypto/hpke"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
)

// Params are those of package onion, in plain types.
type Params struct {
	Suite       uint16 `json:"suite"`
	MaxHops     int    `json:"max_hops"`
	NonceSize   int    `json:"nonce_size"`
	MessageSize int    `json:"message_size"`
}

// A Layer is what peeling reveals.
type Layer struct {
	Kind                  byte
	Next                  uint32
	Onion, Nonce, Message []byte
	Tag                   [32]byte
	Plaintext             []byte
}

// suites has each suite's KEM and AEAD, and the sizes that they give.
var suites = map[uint16]struct {
	kem                           hpke.KEM
	aead                          hpke.AEAD
	enc, publicKey, seed, aeadKey int
}{
	1: {hpke.DHKEM(ecdh.X25519()), hpke.AES128GCM(), 32, 32, 32, 16},
	2: {hpke.DHKEM(ecdh.X25519()), hpke.ChaCha20Poly1305(), 32, 32, 32, 32},
	3: {hpke.MLKEM768X25519(), hpke.AES256GCM(), 1120, 1216, 64, 32},
}

// Slot is the room that one hop takes in an onion.
func (p Params) Slot() int { return suites[p.Suite].enc + 16 + 6 + p.NonceSize }

// Size is the length of an onion.
func (p Params) Size() int { return p.MaxHops*p.Slot() + p.MessageSize }

// SeedSize is the randomness that one layer takes.
func (p Params) SeedSize() int { return suites[p.Suite].seed }

// FillSize is the randomness that a path of that many hops takes besides.
func (p Params) FillSize(hops int) int { return (p.MaxHops - hops) * p.Slot() }

// Fill returns the fill in the last hop's plaintext, for a path of that many hops.
func (p Params) Fill(plaintext []byte, hops int) []byte {
	return plaintext[6+p.NonceSize+p.MessageSize:][:p.FillSize(hops)]
}

// Info is HPKE's info for every layer.
func (p Params) Info() []byte {
	return slices.Concat([]byte("ramson onion v1"), u16(p.MaxHops), []byte{byte(p.NonceSize)}, u32(p.MessageSize))
}

func u16[T int | uint16](v T) []byte { return binary.BigEndian.AppendUint16(nil, uint16(v)) }

func u32[T int | uint32](v T) []byte { return binary.BigEndian.AppendUint32(nil, uint32(v)) }

func u64(v uint64) []byte { return binary.BigEndian.AppendUint64(nil, v) }

// A Relay peels the onions of one party.
type Relay struct {
	p    Params
	key  hpke.PrivateKey
	info []byte
}

// NewRelay returns the relay for a serialised private key of a known suite.
func NewRelay(p Params, privateKey []byte) (*Relay, error) {
	key, err := suites[p.Suite].kem.NewPrivateKey(privateKey)
	return &Relay{p, key, p.Info()}, err
}

// PublicKey returns the relay's serialised public key.
func (r *Relay) PublicKey() []byte { return r.key.PublicKey().Bytes() }

func aad(self uint32, context []byte) []byte { return append(u32(self), context...) }

// Peel opens one layer. Its error names the rule that the onion broke.
func (r *Relay) Peel(self uint32, context, onion []byte) (Layer, error) {
	if len(onion) != r.p.Size() {
		return Layer{}, errors.New("wrong length")
	}
	suite := suites[r.p.Suite]
	enc, tag, body := onion[:suite.enc:suite.enc], onion[suite.enc:][:16], onion[suite.enc+16:]
	recipient, err := hpke.NewRecipient(enc, r.key, hpke.HKDFSHA256(), suite.aead, r.info)
	if err != nil {
		return Layer{}, errors.New("bad enc")
	}
	plain, err := recipient.Open(aad(self, context), slices.Concat(body, tag))
	if err != nil {
		return Layer{}, errors.New("bad tag")
	}

	l := Layer{Kind: plain[0], Tag: sha256.Sum256(enc), Plaintext: plain}
	value, rest := binary.BigEndian.Uint32(plain[1:]), plain[6+r.p.NonceSize:]
	if l.Nonce, err = unpad("nonce", plain[6:6+r.p.NonceSize], uint32(plain[5])); err != nil {
		return Layer{}, err
	}
	switch {
	case l.Kind == 1:
		var pad []byte
		pad, err = recipient.Export("pad", r.p.Slot())
		l.Next, l.Onion = value, slices.Concat(rest, pad)
	case l.Kind == 2:
		l.Message, err = unpad("message", rest[:r.p.MessageSize], value)
	case l.Kind == 3 && value == 0:
		_, err = unpad("dummy", rest[:r.p.MessageSize], 0)
	case l.Kind == 3:
		err = errors.New("dummy value")
	default:
		err = errors.New("unknown kind")
	}
	if err != nil {
		return Layer{}, err
	}
	return l, nil
}

func unpad(name string, field []byte, n uint32) ([]byte, error) {
	if n > uint32(len(field)) {
		return nil, errors.New(name + " length")
	}
	if bytes.Count(field[n:], []byte{0}) != len(field[n:]) {
		return nil, errors.New(name + " padding")
	}
	return field[:n], nil
}

// PlaintextSize is the length of a layer's plaintext.
func (r *Relay) PlaintextSize() int { return r.p.Size() - suites[r.p.Suite].enc - 16 }

// Seal returns a layer for this relay with a valid tag over any plaintext,
// well-formed or not.
func (r *Relay) Seal(self uint32, context, plaintext []byte) ([]byte, error) {
	enc, sender, err := hpke.NewSender(r.key.PublicKey(), hpke.HKDFSHA256(), suites[r.p.Suite].aead, r.info)
	if err != nil {
		return nil, err
	}
	sealed, err := sender.Seal(aad(self, context), plaintext)
	if err != nil {
		return nil, err
	}
	return slices.Concat(enc, sealed[len(plaintext):], sealed[:len(plaintext)]), nil
}
