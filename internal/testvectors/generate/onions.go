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
		add := func(name string, maxHops, nonceSize, messageSize int, message []byte, ids ...uint32) {
			p := reference.Params{Suite: suite, MaxHops: maxHops, NonceSize: nonceSize, MessageSize: messageSize}
			cases = append(cases, newForm(fmt.Sprintf("suite %d: %s", suite, name), p, message, ids))
		}
		add("the longest path", 3, 4, 16, []byte("sixteen bytes ok"), 7, 0x01020304, 1<<32-1)
		add("a dummy on a short path", 3, 4, 16, nil, 1, 0)
		add("the smallest onion", 1, 0, 0, []byte{}, 0)
		if suite != 3 { // X-Wing's onions are large, and these do not depend on the KEM
			add("a short message on a short path", 5, 16, 32, []byte("hello"), 1, 2, 3)
			add("an empty message, sent straight to its recipient", 3, 0, 8, []byte{}, 9)
			add("one party twice in a row", 4, 1, 3, []byte("a\x00"), 4, 4, 5, 4)
		}
	}
	return cases
}

// newForm makes a dummy if message is nil.
func newForm(name string, p reference.Params, message []byte, ids []uint32) tv.Form {
	s := stream(name)
	v := tv.Form{Case: tv.Valid(name), Params: p, Info: p.Info(), Dummy: message == nil, Message: message}
	v.Fill = s.Bytes(p.FillSize(len(ids)))
	for i, id := range ids {
		key := privateKey(p.Suite, stream(fmt.Sprint(name, id)).Bytes(32))
		v.Path = append(v.Path, tv.Hop{
			Receiver:  tv.Receiver{ID: id, PrivateKey: key.Bytes(), Context: s.Bytes([]int{8, 36, 0}[i%3])},
			PublicKey: key.Public().Bytes(),
			Nonce:     s.Bytes([]int{p.NonceSize, 0, p.NonceSize / 2}[i%3]),
			Seed:      s.Bytes(p.SeedSize()),
		})
	}
	v.Onion = form([]tv.Form{v})[0]
	o := v.Onion
	for i, hop := range v.Path {
		v.Path[i].Peeled = peel(p, hop.Receiver, [][]byte{o})[0]
		o = v.Path[i].Peeled.Onion
	}
	return v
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

// flip returns a copy of b with some bits of one byte changed. A negative index counts from the end.
func flip(b []byte, at int, bits byte) []byte {
	b = bytes.Clone(b)
	b[(at+len(b))%len(b)] ^= bits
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
			Params:   reference.Params{Suite: suite, MaxHops: 2, NonceSize: 2, MessageSize: 4},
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
	p := s.base.Params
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
	s.add(tv.Invalid("the last byte changed", "bad tag"), s.base, flip(good, -1, 1))

	id, context, key, sizes := s.base, s.base, s.base, s.base
	id.ID++
	context.Context = []byte("epoch 2")
	key.PrivateKey = flip(key.PrivateKey, 1, 1)
	sizes.Params.NonceSize--
	sizes.Params.MessageSize += sizes.Params.MaxHops
	s.add(tv.Invalid("a hop with another ID", "bad tag"), id, good)
	s.add(tv.Invalid("a hop with another context", "bad tag"), context, good)
	s.add(tv.Invalid("a hop with another key", "bad tag"), key, good)
	s.add(tv.Invalid("a hop with other parameters of the same size", "bad tag"), sizes, good)
}

// plaintexts adds what a hostile sender can put under a valid seal.
func (s *peelSet) plaintexts() {
	add := func(c tv.Case, kind, value, nonce, rest string) {
		enc, shared := reference.Encapsulate(s.base.Params.Suite, s.publicKey, s.seed(c.Name))
		s.add(c, s.base, s.seal(enc, shared, kind+value+nonce+rest))
	}
	add(tv.Valid("a relay layer for the highest ID"), "01", "ffffffff", "000000", "ffffffff")
	add(tv.Valid("a nonce and a message of zeros"), "02", "00000004", "020000", "")
	add(tv.Valid("a dummy with a nonce"), "03", "00000000", "02abcd", "")
	add(tv.Invalid("kind 0", "unknown kind"), "00", "00000000", "000000", "")
	add(tv.Invalid("kind 4", "unknown kind"), "04", "00000000", "000000", "")
	add(tv.Invalid("a nonce one over its field", "nonce length"), "01", "00000000", "030000", "")
	add(tv.Invalid("a nonce of 255 bytes", "nonce length"), "03", "00000000", "ff0000", "")
	add(tv.Invalid("a byte after the nonce", "nonce padding"), "01", "00000000", "016e01", "")
	add(tv.Invalid("a message one over its field", "message length"), "02", "00000005", "000000", "")
	add(tv.Invalid("a message length that is negative if signed", "message length"), "02", "ffffffff", "000000", "")
	add(tv.Invalid("a byte after the message", "message padding"), "02", "00000002", "000000", "68690001")
	add(tv.Invalid("a dummy with a length", "dummy value"), "03", "00000001", "000000", "")
	add(tv.Invalid("a dummy with a byte in its message field", "dummy padding"),
		"03", "00000000", "000000", "00000001")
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
