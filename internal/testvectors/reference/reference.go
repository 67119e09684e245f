// Package reference is a second implementation of docs/format.md, with a relay
// on plain crypto/hpke and a curve on math/big. It imports nothing from Ramson,
// so tests and benchmarks can hold the library against it.
//
// It is slow, trusts its callers, and is not constant-time. Its errors are the
// names of rules, as the test vectors give them.
package reference

import (
	"bytes"
	"crypto/hpke"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// Params are those of package onion, in plain types.
type Params struct {
	Suite                           uint16
	MaxHops, NonceSize, MessageSize int
}

// A Layer is what peeling reveals.
type Layer struct {
	Kind                  byte
	Next                  uint32
	Onion, Nonce, Message []byte
	Tag                   [32]byte
	Plaintext             []byte
}

// suites has each suite's KEM and AEAD, and the sizes of enc and the AEAD's key.
var suites = map[uint16]struct {
	kem, aead uint16
	enc, key  int
}{
	1: {0x0020, 1, 32, 16},
	2: {0x0020, 3, 32, 32},
	3: {0x647a, 2, 1120, 32},
}

// Slot is the room that one hop takes in an onion.
func (p Params) Slot() int { return suites[p.Suite].enc + 16 + 6 + p.NonceSize }

// Size is the length of an onion.
func (p Params) Size() int { return p.MaxHops*p.Slot() + p.MessageSize }

// Info is HPKE's info for every layer.
func (p Params) Info() []byte {
	return slices.Concat([]byte("ramson onion v1"), u16(uint16(p.MaxHops)), []byte{byte(p.NonceSize)}, u32(p.MessageSize))
}

func u16(v uint16) []byte { return binary.BigEndian.AppendUint16(nil, v) }

func u32[T int | uint32](v T) []byte { return binary.BigEndian.AppendUint32(nil, uint32(v)) }

func u64(v uint64) []byte { return binary.BigEndian.AppendUint64(nil, v) }

// A Relay peels the onions of one party.
type Relay struct {
	p               Params
	key             hpke.PrivateKey
	aead            hpke.AEAD
	info            []byte
	enc, slot, size int
}

// NewRelay returns the relay for a serialised private key.
func NewRelay(p Params, privateKey []byte) (*Relay, error) {
	suite, ok := suites[p.Suite]
	if !ok {
		return nil, fmt.Errorf("reference: unknown suite %d", p.Suite)
	}
	r := &Relay{p: p, info: p.Info(), enc: suite.enc, slot: p.Slot(), size: p.Size()}
	kem, err := hpke.NewKEM(suite.kem)
	if err != nil {
		return nil, err
	}
	if r.aead, err = hpke.NewAEAD(suite.aead); err != nil {
		return nil, err
	}
	if r.key, err = kem.NewPrivateKey(privateKey); err != nil {
		return nil, err
	}
	return r, nil
}

// PublicKey returns the relay's serialised public key.
func (r *Relay) PublicKey() []byte { return r.key.PublicKey().Bytes() }

func aad(self uint32, context []byte) []byte { return append(u32(self), context...) }

// Peel opens one layer. Its error names the rule that the onion broke.
func (r *Relay) Peel(self uint32, context, onion []byte) (Layer, error) {
	if len(onion) != r.size {
		return Layer{}, errors.New("wrong length")
	}
	enc, tag, body := onion[:r.enc:r.enc], onion[r.enc:r.enc+16], onion[r.enc+16:]
	recipient, err := hpke.NewRecipient(enc, r.key, hpke.HKDFSHA256(), r.aead, r.info)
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
		pad, err = recipient.Export("pad", r.slot)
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
func (r *Relay) PlaintextSize() int { return r.size - r.enc - 16 }

// Seal returns a layer for this relay with a valid tag over any plaintext,
// well-formed or not.
func (r *Relay) Seal(self uint32, context, plaintext []byte) ([]byte, error) {
	enc, sender, err := hpke.NewSender(r.key.PublicKey(), hpke.HKDFSHA256(), r.aead, r.info)
	if err != nil {
		return nil, err
	}
	sealed, err := sender.Seal(aad(self, context), plaintext)
	if err != nil {
		return nil, err
	}
	return slices.Concat(enc, sealed[len(plaintext):], sealed[:len(plaintext)]), nil
}
