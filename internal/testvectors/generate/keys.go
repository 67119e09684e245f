package main

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"

	"filippo.io/edwards25519"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

// nearPrime returns 2^255 − 19 + n.
func nearPrime(n int64) []byte {
	return reference.ToLE(new(big.Int).Add(reference.Prime, big.NewInt(n)))
}

func negate(x []byte) []byte {
	return reference.ToLE(new(big.Int).Sub(reference.Order, reference.FromLE(x)))
}

func prfKey(s tv.Stream) []byte { return reference.Reduce(s.Bytes(64)) }

func addPoints(a, b []byte) []byte {
	p, q := must(new(edwards25519.Point).SetBytes(a)), must(new(edwards25519.Point).SetBytes(b))
	return p.Add(p, q).Bytes()
}

func hashSeed(s tv.Stream) []byte {
	b := s.Bytes(64)
	b[31] &= 0x7f
	b[63] &= 0x7f
	return b
}

func publicKeys() (cases []tv.PublicKey) {
	for _, suite := range []uint16{1, 3} {
		add := func(c tv.Case, private, public []byte) {
			c.Name = fmt.Sprintf("suite %d: %s", suite, c.Name)
			v := tv.PublicKey{Case: c, Type: "onion", Suite: suite, PrivateKey: private, PublicKey: public}
			cases = append(cases, v)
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
			add(tv.Invalid("an ML-KEM coefficient of 4095", "not canonical"), nil, append(unhex("ff0f"), good[2:]...))
		} else {
			add(tv.Invalid("u is p+9", "not canonical"), nil, nearPrime(9))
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
	good := reference.PRFPublicKey(key)
	order2, order8 := nearPrime(-1), unhex("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a")
	add(tv.Valid("a random key"), key, good)
	add(tv.Valid("the base point"), little(1), edwards25519.NewGeneratorPoint().Bytes())
	add(tv.Invalid("one byte short", "wrong length"), nil, good[1:])
	add(tv.Invalid("y is 2", "not on curve"), nil, little(2))
	add(tv.Invalid("the neutral point", "neutral point"), nil, little(1))
	add(tv.Invalid("the neutral point with its sign bit set", "not canonical"), nil, flip(little(1), 31, 0x80))
	add(tv.Invalid("y is p+1", "not canonical"), nil, nearPrime(1))
	add(tv.Invalid("a point of order 2", "torsion"), nil, order2)
	add(tv.Invalid("a point of order 8", "torsion"), nil, order8)
	add(tv.Invalid("a good key plus a point of order 2", "torsion"), nil, addPoints(good, order2))
	add(tv.Invalid("a good key plus a point of order 8", "torsion"), nil, addPoints(good, order8))
	return cases
}

func hashes() (cases []tv.Hash) {
	s, top := stream("hash"), nearPrime(-1)
	add := func(name string, seed, u []byte) {
		output := reference.UniversalHash(seed, u)
		cases = append(cases, tv.Hash{Case: tv.Valid(name), HashSeed: seed, U: u, Output: output})
	}
	for i := range 4 {
		add(fmt.Sprint("random ", i), hashSeed(s), hashSeed(s)[:32])
	}
	add("a is 1 and b is 0", slices.Concat(little(1), little(0)), hashSeed(s)[:32])
	add("u is 0", hashSeed(s), little(0))
	add("a*u+b is p", slices.Concat(little(1), little(1)), top)
	add("a, b and u are p-1", slices.Concat(top, top), top)
	add("u is p", hashSeed(s), nearPrime(0))
	add("u has all bits set, and the top one is ignored", hashSeed(s), bytes.Repeat([]byte{0xff}, 32))
	return append(cases,
		tv.Hash{Case: tv.Invalid("a is 0", "zero multiplier"), HashSeed: slices.Concat(little(0), little(1))},
		tv.Hash{Case: tv.Invalid("a is p", "not canonical"), HashSeed: slices.Concat(nearPrime(0), little(1))},
		tv.Hash{Case: tv.Invalid("b is p", "not canonical"), HashSeed: slices.Concat(little(1), nearPrime(0))},
		tv.Hash{Case: tv.Invalid("a has its top bit set", "not canonical"), HashSeed: flip(hashSeed(s), 31, 0x80)},
		tv.Hash{Case: tv.Invalid("one byte short", "wrong length"), HashSeed: hashSeed(s)[:63]},
	)
}

func pairs() (cases []tv.Pair) {
	s := stream("pairs")
	self := prfKey(s)
	cases = []tv.Pair{
		{Case: tv.Valid("two parties"), PrivateKeys: [2]tv.Hex{prfKey(s), prfKey(s)}},
		{Case: tv.Valid("two other parties"), PrivateKeys: [2]tv.Hex{prfKey(s), prfKey(s)}},
		{Case: tv.Valid("a party with itself"), PrivateKeys: [2]tv.Hex{self, self}},
		{Case: tv.Valid("the least and the greatest key"), PrivateKeys: [2]tv.Hex{little(1), negate(little(1))}},
	}
	for i := range cases {
		c := &cases[i]
		c.PublicKeys = [2]tv.Hex{reference.PRFPublicKey(c.PrivateKeys[0]), reference.PRFPublicKey(c.PrivateKeys[1])}
		c.HashSeed, c.U = hashSeed(s), reference.SharedU(c.PrivateKeys[0], c.PublicKeys[1])
		c.Key = reference.UniversalHash(c.HashSeed, c.U)
		for _, n := range []int{0, 45, 100} {
			input := s.Bytes(n)
			c.Evals = append(c.Evals, tv.Eval{Input: input, Output: reference.PRF(c.Key, input)})
		}
	}
	return cases
}

func proofs() []tv.Proof {
	s := stream("proofs")
	key, context := prfKey(s), s.Bytes(34)
	public, proof := reference.PRFPublicKey(key), reference.Prove(key, context)
	unreduced := reference.ToLE(new(big.Int).Add(reference.FromLE(proof[32:]), reference.Order))
	bad := func(name string, public, context, proof []byte) tv.Proof {
		return tv.Proof{Case: tv.Invalid(name, "bad proof"), PublicKey: public, Context: context, Proof: proof}
	}
	return []tv.Proof{
		{Case: tv.Valid("an empty context"), PrivateKey: key, PublicKey: public, Proof: reference.Prove(key, nil)},
		{Case: tv.Valid("the proof that the next cases change"),
			PrivateKey: key, PublicKey: public, Context: context, Proof: proof},
		bad("another context", public, flip(context, 0, 1), proof),
		bad("the negated key", flip(public, 31, 0x80), context, proof),
		bad("R negated", public, context, flip(proof, 31, 0x80)),
		bad("s changed", public, context, flip(proof, 32, 1)),
		bad("s plus the group's order", public, context, slices.Concat(proof[:32], unreduced)),
		bad("one byte short", public, context, proof[:63]),
	}
}

func schedules() (cases []tv.Schedule) {
	add := func(name string, parties int, c tv.Schedule) {
		var keys [][]byte
		for key := range slices.Chunk(stream(name).Bytes(parties*16), 16) {
			keys, c.Keys = append(keys, key), append(c.Keys, key)
		}
		c.Case = tv.Valid(name)
		c.Slots, c.Bound = reference.Slots(parties, c.Checkpoints)
		c.Schedule = reference.Schedule(keys, c.Self, c.Session, c.Rounds, c.Checkpoints)
		cases = append(cases, c)
	}
	add("one slot", 11, tv.Schedule{Rounds: 4, Checkpoints: 3, Session: 1, Self: 4})
	add("one slot, used half the time", 4, tv.Schedule{Rounds: 3, Checkpoints: 2})
	add("four slots, rounded up", 3, tv.Schedule{Rounds: 3, Checkpoints: 5, Session: 1<<64 - 1, Self: 2})
	add("a party alone", 1, tv.Schedule{Rounds: 2, Checkpoints: 2, Session: 0x0102030405060708})
	return cases
}
