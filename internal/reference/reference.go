// Package reference is a relay for the onion format on plain crypto/hpke. It
// imports nothing from Ramson, so tests and benchmarks can hold the library
// against it.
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
	ids, ok := map[uint16][3]uint16{1: {0x0020, 1, 32}, 2: {0x0020, 3, 32}, 3: {0x647a, 2, 1120}}[p.Suite]
	if !ok {
		return nil, fmt.Errorf("reference: unknown suite %d", p.Suite)
	}
	r := &Relay{p: p, enc: int(ids[2])}
	r.slot = r.enc + 16 + 6 + p.NonceSize
	r.size = p.MaxHops*r.slot + p.MessageSize
	r.info = binary.BigEndian.AppendUint16([]byte("ramson onion v1"), uint16(p.MaxHops))
	r.info = binary.BigEndian.AppendUint32(append(r.info, byte(p.NonceSize)), uint32(p.MessageSize))

	kem, err := hpke.NewKEM(ids[0])
	if err != nil {
		return nil, err
	}
	if r.aead, err = hpke.NewAEAD(ids[1]); err != nil {
		return nil, err
	}
	if r.key, err = kem.NewPrivateKey(privateKey); err != nil {
		return nil, err
	}
	return r, nil
}

func aad(self uint32, context []byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, self), context...)
}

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
