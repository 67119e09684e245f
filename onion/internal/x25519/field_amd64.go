//go:build !purego

package x25519

import "encoding/binary"

const (
	lanes = 8

	mask52 = 1<<52 - 1
	mask47 = 1<<47 - 1
)

// An element is eight numbers modulo p = 2^255 − 19: lane l holds
// Σ e[i][l]·2^(52i). Limbs 0 to 3 are below 2^52 and limb 4 is at most
// 2^47 + 2^12, so a lane is below 2p. The assembly needs and keeps these bounds.
type element [5][lanes]uint64

// A fraction is a u-coordinate that still waits for its division.
type fraction struct{ num, den element }

// toWords reads a little-endian number.
func toWords(b *[32]byte) (w0, w1, w2, w3 uint64) {
	le := binary.LittleEndian
	return le.Uint64(b[0:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])
}

// setBytes sets lane l to b without its top bit.
func (e *element) setBytes(l int, b *[32]byte) {
	w0, w1, w2, w3 := toWords(b)
	e[0][l] = w0 & mask52
	e[1][l] = (w0>>52 | w1<<12) & mask52
	e[2][l] = (w1>>40 | w2<<24) & mask52
	e[3][l] = (w2>>28 | w3<<36) & mask52
	e[4][l] = w3 >> 16 & mask47
}

// reduced returns the limbs of lane l's least residue.
func (e *element) reduced(l int) (a0, a1, a2, a3, a4 uint64) {
	a0, a1, a2, a3, a4 = e[0][l], e[1][l], e[2][l], e[3][l], e[4][l]
	// The lane is at least p just when adding 19 carries into bit 255. Then
	// adding 19 and dropping that bit subtracts p.
	over := (a4 + (a3+(a2+(a1+(a0+19)>>52)>>52)>>52)>>52) >> 47
	a0 += 19 * over
	a1 += a0 >> 52
	a2 += a1 >> 52
	a3 += a2 >> 52
	a4 += a3 >> 52
	return a0 & mask52, a1 & mask52, a2 & mask52, a3 & mask52, a4 & mask47
}

// bytes writes the canonical encoding of lane l.
func (e *element) bytes(l int, b *[32]byte) {
	a0, a1, a2, a3, a4 := e.reduced(l)
	le := binary.LittleEndian
	le.PutUint64(b[0:], a0|a1<<52)
	le.PutUint64(b[8:], a1>>12|a2<<40)
	le.PutUint64(b[16:], a2>>24|a3<<28)
	le.PutUint64(b[24:], a3>>36|a4<<16)
}

// invert sets e to a^(p−2). The exponent is (2^250 − 1)·2^5 + 11.
func (e *element) invert(a *element) {
	var a2, a9, a11 element
	square(&a2, a, 1)
	square(&a9, &a2, 2)
	mul(&a9, &a9, a)
	mul(&a11, &a9, &a2)

	// xN is a^(2^N − 1).
	var x5, x10, x20, x40, x50, x100, x200, x250 element
	x5.shiftMul(&a11, 1, &a9)
	x10.shiftMul(&x5, 5, &x5)
	x20.shiftMul(&x10, 10, &x10)
	x40.shiftMul(&x20, 20, &x20)
	x50.shiftMul(&x40, 10, &x10)
	x100.shiftMul(&x50, 50, &x50)
	x200.shiftMul(&x100, 100, &x100)
	x250.shiftMul(&x200, 50, &x50)
	e.shiftMul(&x250, 5, &a11)
}

// shiftMul sets e to a^(2^n)·b, where b is not e.
func (e *element) shiftMul(a *element, n uint64, b *element) {
	square(e, a, n)
	mul(e, e, b)
}

// isolateZeros turns each x/0 into 0/1. X25519 gives 0 for it, and a zero
// left among the denominators would wipe out their product.
func (f *fraction) isolateZeros() {
	for l := range lanes {
		a0, a1, a2, a3, a4 := f.den.reduced(l)
		isZero := ((a0 | a1 | a2 | a3 | a4) - 1) >> 63
		keep := isZero - 1
		for i := range f.num {
			f.num[i][l] &= keep
			f.den[i][l] &= keep
		}
		f.den[0][l] |= isZero
	}
}

// divide encodes the first len(out) quotients in fs, with one inversion for
// them all (Montgomery's trick). It overwrites fs, which is not empty.
func divide(out [][32]byte, fs []fraction) {
	// Scale each numerator by the denominators before it ...
	fs[0].isolateZeros()
	product := fs[0].den
	for i := 1; i < len(fs); i++ {
		fs[i].isolateZeros()
		mul(&fs[i].num, &fs[i].num, &product)
		mul(&product, &product, &fs[i].den)
	}
	// ... and divide it by those up to and including its own.
	var inverse element
	inverse.invert(&product)
	for i := len(fs) - 1; i >= 0; i-- {
		mul(&fs[i].num, &fs[i].num, &inverse)
		mul(&inverse, &inverse, &fs[i].den)
	}
	for i := range out {
		fs[i/lanes].num.bytes(i%lanes, &out[i])
	}
}
