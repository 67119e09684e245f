package main

import (
	"math"
	"math/big"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// genCompress emits SHA-256's compression function, named as in FIPS 180-4,
// section 6.2.2. The eight working variables and the last sixteen words of the
// message schedule stay in registers.
func genCompress() {
	k := roundConstants()
	build.TEXT("compressAVX512", build.NOSPLIT, "func(out, in, w *uint32)")
	in := pointer("in")
	v, w := load(in, 8, vectorSize), load(pointer("w"), 16, vectorSize)

	for t := range 64 {
		if t >= 16 {
			add(w[t%16], smallSigma(w[(t-15)%16], 7, 18, 3), w[(t-7)%16], smallSigma(w[(t-2)%16], 17, 19, 10))
		}
		a, b, c, d, e, f, g, h := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
		build.VPADDD_BCST(k.Offset(4*t), h, h)
		t1 := add(h, w[t%16], bitwise(choice, clone(e), f, g), bigSigma(e, 6, 11, 25))
		t2 := add(bitwise(majority, clone(a), b, c), bigSigma(a, 2, 13, 22))
		v = []vector{add(t2, t1), a, b, c, add(d, t1), e, f, g}
	}

	for i := range v {
		build.VPADDD(in.Offset(i*vectorSize), v[i], v[i])
	}
	store(pointer("out"), v)
	ret()
}

// roundConstants emits the first 32 fractional bits of the cube roots of the
// first 64 primes.
func roundConstants() operand.Mem {
	var primes []float64
	for n := int64(2); len(primes) < 64; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			primes = append(primes, float64(n))
		}
	}
	return table("k", 64, func(t int) uint32 { return uint32(uint64(math.Cbrt(primes[t]) * (1 << 32))) })
}

// add adds the terms to z, in place.
func add(z vector, terms ...vector) vector {
	for _, term := range terms {
		build.VPADDD(term, z, z)
	}
	return z
}

// The truth tables of functions of three bits, as VPTERNLOGD takes them.
const (
	x, y, z = 0b11110000, 0b11001100, 0b10101010

	choice   = x&y ^ ^x&z
	majority = x&y ^ x&z ^ y&z
	parity   = x ^ y ^ z
)

// bitwise applies a truth table to a, b and c, and overwrites a.
func bitwise(truth uint8, a, b, c vector) vector {
	build.VPTERNLOGD(operand.U8(truth), c, b, a)
	return a
}

func bigSigma(v vector, i, j, k uint8) vector {
	return bitwise(parity, rotate(v, i), rotate(v, j), rotate(v, k))
}

func smallSigma(v vector, i, j, shift uint8) vector {
	shifted := build.ZMM()
	build.VPSRLD(operand.U8(shift), v, shifted)
	return bitwise(parity, rotate(v, i), rotate(v, j), shifted)
}

func rotate(v vector, n uint8) vector {
	r := build.ZMM()
	build.VPRORD(operand.U8(n), v, r)
	return r
}
