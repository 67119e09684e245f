package main

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

var suites = []uint16{1, 2, 3}

func forms() (cases []tv.Form) {
	for _, suite := range suites {
		for i, c := range []struct {
			name                            string
			maxHops, nonceSize, messageSize int
			ids                             []uint32
			message                         string
			dummy                           bool
		}{
			{"the longest path", 3, 4, 16, []uint32{7, 0x01020304, 1<<32 - 1}, "sixteen bytes ok", false},
			{"a dummy on a short path", 3, 4, 16, []uint32{1, 0}, "", true},
			{"the smallest onion", 1, 0, 0, []uint32{0}, "", false},
			{"a short message on a short path", 5, 16, 32, []uint32{1, 2, 3}, "hello", false},
			{"an empty message, sent straight to its recipient", 3, 0, 8, []uint32{9}, "", false},
			{"one party twice in a row", 4, 1, 3, []uint32{4, 4, 5, 4}, "a\x00", false},
		} {
			if suite == 3 && i >= 3 {
				break // X-Wing's onions are large, and the rest do not depend on the KEM
			}
			name := fmt.Sprintf("suite %d: %s", suite, c.name)
			s, p := stream(name), tv.Params{Suite: suite, MaxHops: c.maxHops, NonceSize: c.nonceSize, MessageSize: c.messageSize}
			v := tv.Form{Case: tv.Valid(name), Params: p, Dummy: c.dummy, Message: []byte(c.message), Fill: s.Bytes(p.FillSize(len(c.ids)))}
			v.Info = slices.Concat([]byte("ramson onion v1"), []byte{0, byte(p.MaxHops), byte(p.NonceSize), 0, 0, 0, byte(p.MessageSize)})
			for j, id := range c.ids {
				key := privateKey(suite, stream(fmt.Sprint(name, id)).Bytes(32))
				v.Path = append(v.Path, tv.Hop{
					Receiver:  tv.Receiver{ID: id, PrivateKey: key.Bytes(), Context: s.Bytes([]int{8, 36, 0}[j%3])},
					PublicKey: key.Public().Bytes(),
					Nonce:     s.Bytes([]int{p.NonceSize, 0, p.NonceSize / 2}[j%3]),
					Seed:      s.Bytes(p.SeedSize()),
				})
			}
			v.Onion = formCase(v)
			o := v.Onion
			for j := range v.Path {
				v.Path[j].Peeled = peel(p, v.Path[j].Receiver, [][]byte{o})[0]
				o = v.Path[j].Peeled.Onion
			}
			cases = append(cases, v)
		}
	}
	return cases
}

func unhex(s string) []byte { return must(hex.DecodeString(s)) }

// lowOrder has u-coordinates with which X25519 gives zero.
var lowOrder = []struct{ name, u string }{
	{"0", "0000000000000000000000000000000000000000000000000000000000000000"},
	{"1", "0100000000000000000000000000000000000000000000000000000000000000"},
	{"p-1", "ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f"},
	{"a point of order 8", "e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800"},
	{"another point of order 8", "5f9c95bca3508c24b1d0b1559c83ef5b04445cc4581c8e86d8224eddd09f1157"},
	{"p", "edffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f"},
	{"2^255", "0000000000000000000000000000000000000000000000000000000000000080"},
}

// flip returns a copy of b with some bits of one byte changed.
func flip(b []byte, at int, bits byte) []byte {
	b = bytes.Clone(b)
	b[at] ^= bits
	return b
}

// A peelSet gathers the cases of one suite, all for one hop.
type peelSet struct {
	base      tv.Peel
	publicKey []byte
	cases     []tv.Peel
}

func peels() (cases []tv.Peel) {
	for _, suite := range suites {
		key := privateKey(suite, stream(fmt.Sprint("peel key ", suite)).Bytes(32))
		set := peelSet{publicKey: key.Public().Bytes(), base: tv.Peel{
			Params:   tv.Params{Suite: suite, MaxHops: 2, NonceSize: 2, MessageSize: 4},
			Receiver: tv.Receiver{ID: 5, PrivateKey: key.Bytes(), Context: []byte("epoch 1")},
		}}
		if suite == 3 {
			set.base.Params.MaxHops = 1 // halves the file
		}
		set.changed()
		set.plaintexts()
		set.shares()
		cases = append(cases, set.cases...)
	}
	return cases
}

// add takes the hop's side from v, and for a valid case the result from the library.
func (s *peelSet) add(c tv.Case, v tv.Peel, o []byte) {
	c.Name = fmt.Sprintf("suite %d: %s", s.base.Params.Suite, c.Name)
	if v.Case, v.Onion = c, o; c.IsValid() {
		v.Peeled = peel(v.Params, v.Receiver, [][]byte{o})[0]
	}
	s.cases = append(s.cases, v)
}

func (s *peelSet) seed(name string) []byte { return stream(name).Bytes(s.base.Params.SeedSize()) }

// seal takes the start of a plaintext in hexadecimal. Zeros follow it.
func (s *peelSet) seal(enc, shared []byte, start string) []byte {
	p := reference.Params(s.base.Params)
	plaintext := reference.Plaintext(p, 0, 0, nil, nil)
	copy(plaintext, unhex(start))
	return reference.NewSealer(p, enc, shared).Seal(s.base.ID, s.base.Context, plaintext)
}

const goodPlaintext = "02" + "00000002" + "01" + "6e00" + "6869"

// changed adds a good onion, and what the network can make of it.
func (s *peelSet) changed() {
	enc, shared := reference.Encapsulate(s.base.Params.Suite, s.publicKey, s.seed("good"))
	good := s.seal(enc, shared, goodPlaintext)
	s.add(tv.Valid("the onion that the next cases change"), s.base, good)
	s.add(tv.Invalid("empty", "wrong length"), s.base, nil)
	s.add(tv.Invalid("one byte short", "wrong length"), s.base, good[:len(good)-1])
	s.add(tv.Invalid("one byte long", "wrong length"), s.base, slices.Concat(good, []byte{0}))
	s.add(tv.Invalid("enc changed", "bad tag"), s.base, flip(good, 0, 1))
	s.add(tv.Invalid("the bit of enc that X25519 ignores changed", "bad tag"), s.base, flip(good, len(enc)-1, 0x80))
	s.add(tv.Invalid("the tag changed", "bad tag"), s.base, flip(good, len(enc), 1))
	s.add(tv.Invalid("the last byte changed", "bad tag"), s.base, flip(good, len(good)-1, 1))
	for _, c := range []struct {
		name   string
		change func(*tv.Peel)
	}{
		{"another ID", func(v *tv.Peel) { v.ID++ }},
		{"another context", func(v *tv.Peel) { v.Context = []byte("epoch 2") }},
		{"another key", func(v *tv.Peel) { v.PrivateKey = flip(v.PrivateKey, 1, 1) }},
		{"other parameters of the same size", func(v *tv.Peel) { v.Params.NonceSize--; v.Params.MessageSize += v.Params.MaxHops }},
	} {
		v := s.base
		c.change(&v)
		s.add(tv.Invalid("a hop with "+c.name, "bad tag"), v, good)
	}
}

// plaintexts adds what a hostile sender can put under a valid seal.
func (s *peelSet) plaintexts() {
	for _, c := range []struct {
		tv.Case
		kind, value, nonce, rest string
	}{
		{tv.Valid("a relay layer for the highest ID"), "01", "ffffffff", "000000", "ffffffff"},
		{tv.Valid("a nonce and a message of zeros"), "02", "00000004", "020000", ""},
		{tv.Valid("a dummy with a nonce"), "03", "00000000", "02abcd", ""},
		{tv.Invalid("kind 0", "unknown kind"), "00", "00000000", "000000", ""},
		{tv.Invalid("kind 4", "unknown kind"), "04", "00000000", "000000", ""},
		{tv.Invalid("a nonce one over its field", "nonce length"), "01", "00000000", "030000", ""},
		{tv.Invalid("a nonce of 255 bytes", "nonce length"), "03", "00000000", "ff0000", ""},
		{tv.Invalid("a byte after the nonce", "nonce padding"), "01", "00000000", "016e01", ""},
		{tv.Invalid("a message one over its field", "message length"), "02", "00000005", "000000", ""},
		{tv.Invalid("a message length that is negative if signed", "message length"), "02", "ffffffff", "000000", ""},
		{tv.Invalid("a byte after the message", "message padding"), "02", "00000002", "000000", "68690001"},
		{tv.Invalid("a dummy with a length", "dummy value"), "03", "00000001", "000000", ""},
		{tv.Invalid("a dummy with a byte in its message field", "dummy padding"), "03", "00000000", "000000", "00000001"},
	} {
		enc, shared := reference.Encapsulate(s.base.Params.Suite, s.publicKey, s.seed(c.Name))
		s.add(c.Case, s.base, s.seal(enc, shared, c.kind+c.value+c.nonce+c.rest))
	}
}

// shares adds X25519 shares of low order. Their seals hold under the all-zero
// secret, so only a hop that checks for it refuses them.
func (s *peelSet) shares() {
	suite := s.base.Params.Suite
	for _, point := range lowOrder {
		name := "the X25519 share is " + point.name
		enc, shared := reference.EncapsulateWith(suite, s.publicKey, s.seed(name), unhex(point.u), make([]byte, 32))
		o := s.seal(enc, shared, goodPlaintext)
		if suite == 3 {
			v := s.base
			v.MayRefuse = true
			s.add(tv.Valid(name), v, o)
			return
		}
		s.add(tv.Invalid(name, "bad enc"), s.base, o)
	}
	// The base point with its ignored bit set, so the exchange gives the public key.
	enc, shared := reference.EncapsulateWith(suite, s.publicKey, nil, flip(little(9), 31, 0x80), s.publicKey)
	s.add(tv.Valid("the sender set the bit of enc that X25519 ignores"), s.base, s.seal(enc, shared, goodPlaintext))
}

// little returns a small number in 32 bytes, little-endian.
func little(n byte) []byte { return flip(make([]byte, 32), 0, n) }
