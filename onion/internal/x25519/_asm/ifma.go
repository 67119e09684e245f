package main

import (
	"math/bits"
	"slices"
)

// ifma is the field on eight lanes of AVX-512 IFMA, with five limbs of 52 bits.
// Products are left uncarried, and ready carries. The multiplier reads only the
// low 52 bits of a limb, so ready leaves the others where they are.
type ifma struct{}

const mask52 = 1<<52 - 1

func (ifma) machine() machine {
	return machine{name: "IFMA", lanes: 8, registers: 32, lookahead: 70, prefix: "Z", suffix: "Q", move: "VMOVDQU64"}
}

func (ifma) offsets() []int { return []int{0, 52, 104, 156, 208, 255} }

// bias is 2^9·p.
func (ifma) bias() []uint64 {
	return []uint64{(mask52 - 18) << 9, mask52 << 9, mask52 << 9, mask52 << 9, ones(47) << 9}
}

func (ifma) productShape() element { return slices.Repeat(element{{max: 12 << 52}}, 5) }

func (ifma) factorShape() element {
	return append(slices.Repeat(element{{max: mask52, stray: true}}, 4), limb{max: 1<<47 + 1<<12})
}

// low52 returns the low 52 bits of a, for the multiplier alone.
func (a limb) low52() limb { return limb{node: a.node, max: min(a.max, mask52), stray: true} }

// halves bounds the low and the high 52 bits of a·b.
func halves(a, b limb) (lo, hi uint64) {
	check(a.max <= mask52 && b.max <= mask52, "a factor can exceed 52 bits")
	h, l := bits.Mul64(a.max, b.max)
	if hi = h<<12 | l>>52; hi > 0 {
		return mask52, hi
	}
	return l, 0
}

func (z limb) multiplyAdd(op string, bound uint64, a, b limb) limb {
	check(!z.stray, "stray bits can reach a result")
	return limb{node: instruction(op, "", a.node, b.node, z.node), max: addBounds(z.max, bound)}
}

// plusLo adds the low 52 bits of a·b, and plusHi the high 52.
func (z limb) plusLo(a, b limb) limb {
	lo, _ := halves(a, b)
	return z.multiplyAdd("VPMADD52LUQ", lo, a, b)
}

func (z limb) plusHi(a, b limb) limb {
	_, hi := halves(a, b)
	return z.multiplyAdd("VPMADD52HUQ", hi, a, b)
}

// plusWhole adds a·b, which must fit in 52 bits.
func (z limb) plusWhole(a, b limb) limb {
	_, hi := halves(a, b)
	check(hi == 0, "a product can exceed 52 bits")
	return z.plusLo(a, b)
}

// ready folds the bits from 2^255 up into limb 0 first, so that one pass of
// carries is enough.
func (ifma) ready(a element) element {
	z := slices.Clone(a)
	z[0], z[4] = z[0].plusWhole(z[4].shiftRight(47), constant(19)), z[4].low(47)
	for i := range 4 {
		z[i], z[i+1] = z[i].low52(), z[i+1].plus(z[i].shiftRight(52))
	}
	return z
}

// columns are the ten limbs of a product before reduction.
type columns element

func (z columns) addProduct(a, b element, i, j int) {
	z[i+j] = z[i+j].plusLo(a[i], b[j])
	z[i+j+1] = z[i+j+1].plusHi(a[i], b[j])
}

func (ifma) mul(a, b element) element {
	z := columns(zeros(10))
	// High columns first: the reduction waits for them.
	for i := 4; i >= 0; i-- {
		for j := 4; j >= 0; j-- {
			z.addProduct(a, b, i, j)
		}
	}
	return z.reduce()
}

func (ifma) square(a element) element {
	z := columns(zeros(10))
	for i := 4; i >= 0; i-- {
		for j := i - 1; j >= 0; j-- {
			z.addProduct(a, a, i, j)
		}
	}
	for i := 8; i >= 1; i-- { // the cross terms reach columns 1 to 8
		z[i] = z[i].plus(z[i])
	}
	for i := 4; i >= 0; i-- {
		z.addProduct(a, a, i, i)
	}
	return z.reduce()
}

// reduce folds columns 5 to 9 into 0 to 4, as 2^260 = 608 mod p.
func (z columns) reduce() element {
	c := constant(608)
	for i := 5; i < 9; i++ {
		// The multiplier takes the low 52 bits, and the next column the rest.
		z[i+1] = z[i+1].plus(z[i].shiftRight(52))
		z[i-5] = z[i-5].plusLo(z[i].low52(), c)
		z[i-4] = z[i-4].plusHi(z[i].low52(), c)
	}
	z[4] = z[4].plusWhole(z[9], c)
	return element(z[:5])
}

func (ifma) addScaled(a element, c uint64, b element) element {
	k := constant(c)
	top := constant(0).plusHi(b[4], k)
	z := each(a, func(i int) limb { return a[i].plusLo(b[i], k) })
	for i := range 4 {
		z[i+1] = z[i+1].plusHi(b[i], k)
	}
	z[0] = z[0].plusWhole(top, constant(608))
	return z
}

func (ifma) test(a, bit limb) *node { return instruction("VPTESTMQ", "", a.node, bit.node) }

func (ifma) choose(condition *node, a, b limb) limb {
	return from(instruction("VPBLENDMQ", "", a.node, b.node, condition), a, b)
}

func (ifma) lookup(index limb) func(address) limb {
	return func(words address) limb {
		low, high := word(words), word(words.vector(1))
		return from(instruction("VPERMT2Q", "", high.node, index.node, low.node), low, high)
	}
}
