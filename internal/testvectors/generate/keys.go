package main

import (
	"bytes"
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"filippo.io/edwards25519"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/prf"
)

// p = 2^255 − 19 and the group's order ℓ, little-endian.
var (
	prime = unhex("edffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f")
	order = unhex("edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010")
)

// plus adds a number to 32 little-endian bytes.
func plus(a []byte, n *big.Int) []byte {
	sum := new(big.Int).Add(number(a), n).FillBytes(make([]byte, 32))
	slices.Reverse(sum)
	return sum
}

func number(b []byte) *big.Int {
	b = bytes.Clone(b)
	slices.Reverse(b)
	return new(big.Int).SetBytes(b)
}

func negate(x []byte) []byte { return plus(order, new(big.Int).Neg(number(x))) }

func prfKey(s tv.Stream) *prf.PrivateKey {
	return must(prf.NewPrivateKey(must(new(edwards25519.Scalar).SetUniformBytes(s.Bytes(64))).Bytes()))
}

func point(b []byte) *edwards25519.Point { return must(new(edwards25519.Point).SetBytes(b)) }

func hashSeed(s tv.Stream) []byte {
	b := s.Bytes(kdf.HashSeedSize)
	b[31] &= 0x7f
	b[63] &= 0x7f
	return b
}

func publicKeys() (cases []tv.PublicKey) {
	for _, suite := range []uint16{1, 3} {
		add := func(c tv.Case, private, public []byte) {
			c.Name = fmt.Sprintf("suite %d: %s", suite, c.Name)
			cases = append(cases, tv.PublicKey{Case: c, Type: "onion", Suite: suite, PrivateKey: private, PublicKey: public})
		}
		private := bytes.Repeat([]byte{0xff}, 32)
		good := privateKey(suite, private).Public().Bytes()
		lattice := good[:len(good)-32]
		add(tv.Valid("from a private key of all ones"), private, good)
		add(tv.Invalid("one byte short", "wrong length"), nil, good[1:])
		add(tv.Invalid("the top bit set", "not canonical"), nil, flip(good, len(good)-1, 0x80))
		points := lowOrder[:5]
		if suite == 3 {
			points = points[3:4]
			add(tv.Invalid("an ML-KEM coefficient of 4095", "not canonical"), nil, slices.Concat([]byte{0xff, 0x0f}, good[2:]))
		} else {
			add(tv.Invalid("u is p+9", "not canonical"), nil, plus(prime, big.NewInt(9)))
			add(tv.Valid("u is 2, on the twist"), nil, little(2))
		}
		for _, p := range points {
			add(tv.Invalid("u is "+p.name, "low order"), nil, slices.Concat(lattice, unhex(p.u)))
		}
	}

	add := func(c tv.Case, private, public []byte) {
		c.Name = "prf: " + c.Name
		cases = append(cases, tv.PublicKey{Case: c, Type: "prf", PrivateKey: private, PublicKey: public})
	}
	key := prfKey(stream("prf key"))
	good := key.Public().Bytes()
	order2, order8 := plus(prime, big.NewInt(-1)), unhex("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a")
	add(tv.Valid("a random key"), key.Bytes(), good)
	add(tv.Valid("the base point"), little(1), edwards25519.NewGeneratorPoint().Bytes())
	add(tv.Invalid("one byte short", "wrong length"), nil, good[1:])
	add(tv.Invalid("y is 2", "not on curve"), nil, little(2))
	add(tv.Invalid("the neutral point", "neutral point"), nil, little(1))
	add(tv.Invalid("the neutral point with its sign bit set", "not canonical"), nil, flip(little(1), 31, 0x80))
	add(tv.Invalid("y is p+1", "not canonical"), nil, plus(prime, big.NewInt(1)))
	add(tv.Invalid("a point of order 2", "torsion"), nil, order2)
	add(tv.Invalid("a point of order 8", "torsion"), nil, order8)
	add(tv.Invalid("a good key plus a point of order 2", "torsion"), nil, new(edwards25519.Point).Add(point(good), point(order2)).Bytes())
	add(tv.Invalid("a good key plus a point of order 8", "torsion"), nil, new(edwards25519.Point).Add(point(good), point(order8)).Bytes())
	return cases
}

func hashes() (cases []tv.Hash) {
	s, top := stream("hash"), plus(prime, big.NewInt(-1))
	add := func(name string, seed, u []byte) {
		output := must(must(kdf.NewHashSeed(seed)).Hash([32]byte(u)))
		cases = append(cases, tv.Hash{Case: tv.Valid(name), HashSeed: seed, U: u, Output: output[:]})
	}
	for i := range 4 {
		add(fmt.Sprint("random ", i), hashSeed(s), hashSeed(s)[:32])
	}
	add("a is 1 and b is 0", slices.Concat(little(1), little(0)), hashSeed(s)[:32])
	add("u is 0", hashSeed(s), little(0))
	add("a*u+b is p", slices.Concat(little(1), little(1)), top)
	add("a, b and u are p-1", slices.Concat(top, top), top)
	add("u is p", hashSeed(s), prime)
	add("u has all bits set, and the top one is ignored", hashSeed(s), bytes.Repeat([]byte{0xff}, 32))
	return append(cases,
		tv.Hash{Case: tv.Invalid("a is 0", "zero multiplier"), HashSeed: slices.Concat(little(0), little(1))},
		tv.Hash{Case: tv.Invalid("a is p", "not canonical"), HashSeed: slices.Concat(prime, little(1))},
		tv.Hash{Case: tv.Invalid("b is p", "not canonical"), HashSeed: slices.Concat(little(1), prime)},
		tv.Hash{Case: tv.Invalid("a has its top bit set", "not canonical"), HashSeed: flip(hashSeed(s), 31, 0x80)},
		tv.Hash{Case: tv.Invalid("one byte short", "wrong length"), HashSeed: hashSeed(s)[:63]},
	)
}

func pairs() (cases []tv.Pair) {
	s := stream("pairs")
	self := prfKey(s)
	for _, c := range []struct {
		name string
		a, b *prf.PrivateKey
	}{
		{"two parties", prfKey(s), prfKey(s)},
		{"two other parties", prfKey(s), prfKey(s)},
		{"a party with itself", self, self},
		{"the least and the greatest key", must(prf.NewPrivateKey(little(1))), must(prf.NewPrivateKey(plus(order, big.NewInt(-1))))},
	} {
		seed := hashSeed(s)
		key := must(c.a.Pair(c.b.Public(), must(kdf.NewHashSeed(seed))))
		x := must(new(edwards25519.Scalar).SetCanonicalBytes(c.a.Bytes()))
		v := tv.Pair{
			Case: tv.Valid(c.name), HashSeed: seed, Key: key.Bytes(),
			PrivateKeys: [2]tv.Hex{c.a.Bytes(), c.b.Bytes()},
			PublicKeys:  [2]tv.Hex{c.a.Public().Bytes(), c.b.Public().Bytes()},
			U:           new(edwards25519.Point).ScalarMult(x, point(c.b.Public().Bytes())).BytesMontgomery(),
		}
		for _, n := range []int{0, 45, 100} {
			input := s.Bytes(n)
			v.Evals = append(v.Evals, tv.Eval{Input: input, Output: new(must(key.Eval(input)))[:]})
		}
		cases = append(cases, v)
	}
	return cases
}

func proofs() []tv.Proof {
	s := stream("proofs")
	key, context := prfKey(s), s.Bytes(34)
	public, proof := key.Public().Bytes(), must(key.Prove(context))
	bad := func(name string, public, context, proof []byte) tv.Proof {
		return tv.Proof{Case: tv.Invalid(name, "bad proof"), PublicKey: public, Context: context, Proof: proof}
	}
	return []tv.Proof{
		{Case: tv.Valid("an empty context"), PrivateKey: key.Bytes(), PublicKey: public, Proof: must(key.Prove(nil))},
		{Case: tv.Valid("the proof that the next cases change"), PrivateKey: key.Bytes(), PublicKey: public, Context: context, Proof: proof},
		bad("another context", public, flip(context, 0, 1), proof),
		bad("the negated key", flip(public, 31, 0x80), context, proof),
		bad("R negated", public, context, flip(proof, 31, 0x80)),
		bad("s changed", public, context, flip(proof, 32, 1)),
		bad("s plus the group's order", public, context, slices.Concat(proof[:32], plus(proof[32:], number(order)))),
		bad("one byte short", public, context, proof[:63]),
	}
}

func schedules() (cases []tv.Schedule) {
	for _, c := range []struct {
		name                         string
		parties, rounds, checkpoints int
		session                      uint64
		self                         uint32
	}{
		{"one slot", 11, 4, 3, 1, 4},
		{"one slot, used half the time", 4, 3, 2, 0, 0},
		{"four slots, rounded up", 3, 3, 5, 1<<64 - 1, 2},
		{"a party alone", 1, 2, 2, 0x0102030405060708, 0},
	} {
		v := tv.Schedule{Case: tv.Valid(c.name), Rounds: c.rounds, Checkpoints: c.checkpoints, Session: c.session, Self: c.self}
		for key := range slices.Chunk(stream(c.name).Bytes(c.parties*prf.KeySize), prf.KeySize) {
			v.Keys = append(v.Keys, key)
		}
		v.Slots, v.Schedule = schedule(v)
		v.Bound, _ = bits.Div64(uint64(c.checkpoints), 0, uint64(c.parties*v.Slots))
		cases = append(cases, v)
	}
	return cases
}
