package x25519

import (
	"encoding/binary"
	"math/bits"
)

// An element is a number under 2^256 that stands for its remainder modulo
// p = 2^255 − 19. Its lowest word is a. Go keeps a struct of four words in
// registers, where it would keep an array in memory. The sums below are written
// out, because Go unrolls no loop and pads an inlined call with a no-op.
//
// An element is tight if it is under 2^255 + 2^23.
type element struct{ a, b, c, d uint64 }

func (x element) bytes() (b [32]byte) {
	for i, word := range [4]uint64{x.a, x.b, x.c, x.d} {
		binary.LittleEndian.PutUint64(b[8*i:], word)
	}
	return b
}

// choose returns x if mask is all ones, and y if it is zero.
func choose(mask uint64, x, y element) element {
	return element{
		y.a ^ mask&(x.a^y.a),
		y.b ^ mask&(x.b^y.b),
		y.c ^ mask&(x.c^y.c),
		y.d ^ mask&(x.d^y.d),
	}
}

// sumAndDifference returns x + y and x − y modulo p. Both x and y must be tight.
// A carry or a borrow is worth 2^256, which is 38 modulo p.
func sumAndDifference(x, y element) (sum, diff element) {
	var carry, borrow uint64
	sum.a, carry = bits.Add64(x.a, y.a, 0)
	sum.b, carry = bits.Add64(x.b, y.b, carry)
	sum.c, carry = bits.Add64(x.c, y.c, carry)
	sum.d, carry = bits.Add64(x.d, y.d, carry)
	sum.a += -carry & 38 // a carry leaves sum < 2^24

	diff.a, borrow = bits.Sub64(x.a, y.a, 0)
	diff.b, borrow = bits.Sub64(x.b, y.b, borrow)
	diff.c, borrow = bits.Sub64(x.c, y.c, borrow)
	diff.d, borrow = bits.Sub64(x.d, y.d, borrow)
	diff.a, borrow = bits.Sub64(diff.a, -borrow&38, 0)
	diff.b, borrow = bits.Sub64(diff.b, 0, borrow)
	diff.c, borrow = bits.Sub64(diff.c, 0, borrow)
	diff.d, _ = bits.Sub64(diff.d, 0, borrow) // a borrow had left diff > 2^255 − 2^23
	return sum, diff
}

// reduce returns low + 2^256·high modulo p, tight.
func reduce(low, high element) element { return addMultiple(low, high, 38) }

// addMultiple returns x + k·y modulo p, tight. k must be under 2^17.
func addMultiple(x, y element, k uint64) element {
	h0, l0 := bits.Mul64(y.a, k)
	h1, l1 := bits.Mul64(y.b, k)
	h2, l2 := bits.Mul64(y.c, k)
	h3, l3 := bits.Mul64(y.d, k)
	z0, carry := bits.Add64(x.a, l0, 0)
	z1, carry := bits.Add64(x.b, l1, carry)
	z2, carry := bits.Add64(x.c, l2, carry)
	z3, carry := bits.Add64(x.d, l3, carry)
	z4, _ := bits.Add64(h3, 0, carry) // h3 < k
	z1, carry = bits.Add64(z1, h0, 0)
	z2, carry = bits.Add64(z2, h1, carry)
	z3, carry = bits.Add64(z3, h2, carry)
	z4, _ = bits.Add64(z4, 0, carry) // x + k·y < 2^273

	// The 18 bits from 2^255 up come back as 19 times as much, which is under 2^23.
	excess := z4<<1 | z3>>63
	z3 &^= 1 << 63
	z0, carry = bits.Add64(z0, 19*excess, 0)
	z1, carry = bits.Add64(z1, 0, carry)
	z2, carry = bits.Add64(z2, 0, carry)
	z3, _ = bits.Add64(z3, 0, carry) // z3 < 2^63
	return element{z0, z1, z2, z3}
}

// multiply returns the integer x·y as low + 2^256·high. Each paragraph adds x times
// one word of y: first the low halves of four products, then the high halves.
func multiply(x, y element) (low, high element) {
	h0, z0 := bits.Mul64(x.a, y.a)
	h1, l1 := bits.Mul64(x.b, y.a)
	h2, l2 := bits.Mul64(x.c, y.a)
	h3, l3 := bits.Mul64(x.d, y.a)
	z1, carry := bits.Add64(l1, h0, 0)
	z2, carry := bits.Add64(l2, h1, carry)
	z3, carry := bits.Add64(l3, h2, carry)
	z4, _ := bits.Add64(0, h3, carry) // x·(y mod 2^64) < 2^320

	h0, l0 := bits.Mul64(x.a, y.b)
	h1, l1 = bits.Mul64(x.b, y.b)
	h2, l2 = bits.Mul64(x.c, y.b)
	h3, l3 = bits.Mul64(x.d, y.b)
	z1, carry = bits.Add64(z1, l0, 0)
	z2, carry = bits.Add64(z2, l1, carry)
	z3, carry = bits.Add64(z3, l2, carry)
	z4, z5 := bits.Add64(z4, l3, carry)
	z2, carry = bits.Add64(z2, h0, 0)
	z3, carry = bits.Add64(z3, h1, carry)
	z4, carry = bits.Add64(z4, h2, carry)
	z5, _ = bits.Add64(z5, h3, carry) // x·(y mod 2^128) < 2^384

	h0, l0 = bits.Mul64(x.a, y.c)
	h1, l1 = bits.Mul64(x.b, y.c)
	h2, l2 = bits.Mul64(x.c, y.c)
	h3, l3 = bits.Mul64(x.d, y.c)
	z2, carry = bits.Add64(z2, l0, 0)
	z3, carry = bits.Add64(z3, l1, carry)
	z4, carry = bits.Add64(z4, l2, carry)
	z5, z6 := bits.Add64(z5, l3, carry)
	z3, carry = bits.Add64(z3, h0, 0)
	z4, carry = bits.Add64(z4, h1, carry)
	z5, carry = bits.Add64(z5, h2, carry)
	z6, _ = bits.Add64(z6, h3, carry) // x·(y mod 2^192) < 2^448

	h0, l0 = bits.Mul64(x.a, y.d)
	h1, l1 = bits.Mul64(x.b, y.d)
	h2, l2 = bits.Mul64(x.c, y.d)
	h3, l3 = bits.Mul64(x.d, y.d)
	z3, carry = bits.Add64(z3, l0, 0)
	z4, carry = bits.Add64(z4, l1, carry)
	z5, carry = bits.Add64(z5, l2, carry)
	z6, z7 := bits.Add64(z6, l3, carry)
	z4, carry = bits.Add64(z4, h0, 0)
	z5, carry = bits.Add64(z5, h1, carry)
	z6, carry = bits.Add64(z6, h2, carry)
	z7, _ = bits.Add64(z7, h3, carry) // x·y < 2^512
	return element{z0, z1, z2, z3}, element{z4, z5, z6, z7}
}

// square returns the integer x² as low + 2^256·high, from ten products of words.
func square(x element) (low, high element) {
	// With W = 2^64, the six mixed products add up to at most (W − 1)(W² + W⁴ + W⁶).
	z2, z1 := bits.Mul64(x.a, x.b)
	z4, z3 := bits.Mul64(x.a, x.d)
	z6, z5 := bits.Mul64(x.c, x.d)
	h0, l0 := bits.Mul64(x.a, x.c)
	h1, l1 := bits.Mul64(x.b, x.d)
	h2, l2 := bits.Mul64(x.b, x.c)
	z2, carry := bits.Add64(z2, l0, 0)
	z3, carry = bits.Add64(z3, h0, carry)
	z4, carry = bits.Add64(z4, l1, carry)
	z5, carry = bits.Add64(z5, h1, carry)
	z6, _ = bits.Add64(z6, 0, carry) // their sum is under W⁷
	z3, carry = bits.Add64(z3, l2, 0)
	z4, carry = bits.Add64(z4, h2, carry)
	z5, carry = bits.Add64(z5, 0, carry)
	z6, _ = bits.Add64(z6, 0, carry) // their sum is under W⁷

	// Each counts twice.
	z1, carry = bits.Add64(z1, z1, 0)
	z2, carry = bits.Add64(z2, z2, carry)
	z3, carry = bits.Add64(z3, z3, carry)
	z4, carry = bits.Add64(z4, z4, carry)
	z5, carry = bits.Add64(z5, z5, carry)
	z6, z7 := bits.Add64(z6, z6, carry)

	h0, z0 := bits.Mul64(x.a, x.a)
	h1, l1 = bits.Mul64(x.b, x.b)
	h2, l2 = bits.Mul64(x.c, x.c)
	h3, l3 := bits.Mul64(x.d, x.d)
	z1, carry = bits.Add64(z1, h0, 0)
	z2, carry = bits.Add64(z2, l1, carry)
	z3, carry = bits.Add64(z3, h1, carry)
	z4, carry = bits.Add64(z4, l2, carry)
	z5, carry = bits.Add64(z5, h2, carry)
	z6, carry = bits.Add64(z6, l3, carry)
	z7, _ = bits.Add64(z7, h3, carry) // x² < W⁸
	return element{z0, z1, z2, z3}, element{z4, z5, z6, z7}
}
