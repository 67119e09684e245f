package main

import (
	"math/bits"

	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An element of GF(p), p = 2^255 − 19, is Σ limb[i]·2^(52i), in five vectors
// that each hold one limb of eight independent lanes. It has one of two forms.
//
// A loose element has limbs of up to 64 bits. Products are loose, and only
// loose elements can be added and subtracted.
//
// A tight element is what the multiplier reads. IFMA ignores the top 12 bits of
// its inputs, so limbs 0 to 3 count modulo 2^52 and carry leaves them unmasked.
// Limb 4 is at most tightTop.
//
// Every loose limb comes with an upper bound. The generator works out the
// bound of each result, and stops if a sum could overflow, a difference could
// be negative, or bits that matter could be dropped.
type (
	loose [5]limb
	tight [5]reg.VecVirtual
)

type limb struct {
	reg reg.VecVirtual
	max uint64
}

const (
	mask52 = 1<<52 - 1
	mask47 = 1<<47 - 1

	tightTop   = 1<<47 + 1<<12 // bounds limb 4 of a tight element
	productMax = 12 << 52      // bounds every limb of a product
)

// bias is 2^9·p, the least such multiple whose limbs all exceed productMax.
var bias = [5]uint64{(mask52 - 18) << 9, mask52 << 9, mask52 << 9, mask52 << 9, mask47 << 9}

func check(ok bool, what string) {
	if !ok {
		panic("limb bound violated: " + what)
	}
}

func addBounds(a, b uint64) uint64 {
	sum, overflow := bits.Add64(a, b, 0)
	check(overflow == 0, "a sum can overflow")
	return sum
}

func constant(c uint64) limb { return limb{broadcast(c), c} }

func zero() limb {
	r := asm.ZMM()
	// avo would take VPXORQ r, r, r to read r, and keep r alive from the start.
	asm.Instruction(&ir.Instruction{
		Opcode:   "VPXORQ",
		Operands: []operand.Op{r, r, r},
		Outputs:  []operand.Op{r},
	})
	return limb{r, 0}
}

// small returns the element c.
func small(c uint64) loose {
	return loose{constant(c), zero(), zero(), zero(), zero()}
}

func (a limb) plus(b limb) limb {
	r := asm.ZMM()
	asm.VPADDQ(a.reg, b.reg, r)
	return limb{r, addBounds(a.max, b.max)}
}

func (a limb) shiftRight(n uint8) limb {
	r := asm.ZMM()
	asm.VPSRLQ(operand.U8(n), a.reg, r)
	return limb{r, a.max >> n}
}

func (a limb) and(mask limb) limb {
	r := asm.ZMM()
	asm.VPANDQ(a.reg, mask.reg, r)
	return limb{r, min(a.max, mask.max)}
}

// product bounds the two halves of the IFMA product of a and b.
func product(a, b limb) (lo, hi uint64) {
	h, l := bits.Mul64(min(a.max, mask52), min(b.max, mask52))
	if hi = h<<12 | l>>52; hi > 0 {
		return mask52, hi
	}
	return l, 0
}

// addLo adds the low 52 bits of (a mod 2^52)·(b mod 2^52) to z, in place.
func (z *limb) addLo(a, b limb) {
	lo, _ := product(a, b)
	asm.VPMADD52LUQ(a.reg, b.reg, z.reg)
	z.max = addBounds(z.max, lo)
}

// addHi adds the high 52 bits of that product.
func (z *limb) addHi(a, b limb) {
	_, hi := product(a, b)
	asm.VPMADD52HUQ(a.reg, b.reg, z.reg)
	z.max = addBounds(z.max, hi)
}

// addWhole adds a·b, which must fit in 52 bits.
func (z *limb) addWhole(a, b limb) {
	_, hi := product(a, b)
	check(a.max <= mask52 && b.max <= mask52 && hi == 0, "a product can exceed 52 bits")
	z.addLo(a, b)
}

// limb returns limb i as the multiplier sees it.
func (a tight) limb(i int) limb {
	if i == 4 {
		return limb{a[i], tightTop}
	}
	return limb{a[i], mask52}
}

func add(a, b loose) (z loose) {
	for i := range z {
		z[i] = a[i].plus(b[i])
	}
	return z
}

// sub returns a + bias − b.
func sub(a, b loose) (z loose) {
	var k limb
	for i := range z {
		check(b[i].max <= bias[i], "a difference can be negative")
		if k.max != bias[i] {
			k = constant(bias[i])
		}
		z[i] = a[i].plus(k)
		asm.VPSUBQ(b[i].reg, z[i].reg, z[i].reg)
	}
	return z
}

// carry makes a tight, and overwrites its registers. It folds the bits from
// 2^255 up into limb 0 first, so that one pass of carries is enough.
func carry(a loose) (z tight) {
	a[0].addWhole(a[4].shiftRight(47), constant(19))
	a[4] = a[4].and(constant(mask47))
	for i := range 4 {
		a[i+1] = a[i+1].plus(a[i].shiftRight(52))
	}
	check(a[4].max <= tightTop, "limb 4 is not tight")
	for i := range z {
		z[i] = a[i].reg
	}
	return z
}

// sumDiff returns a + b and a − b.
func sumDiff(a, b loose) (sum, diff tight) {
	s, d := add(a, b), sub(a, b)
	return carry(s), carry(d)
}

// columns are the ten limbs of a product before reduction.
type columns [10]limb

func newColumns() (z columns) {
	for i := range z {
		z[i] = zero()
	}
	return z
}

func (z *columns) addProduct(a, b tight, i, j int) {
	z[i+j].addLo(a.limb(i), b.limb(j))
	z[i+j+1].addHi(a.limb(i), b.limb(j))
}

func mul(a, b tight) loose {
	z := newColumns()
	// High columns first: the reduction waits for them.
	for i := 4; i >= 0; i-- {
		for j := 4; j >= 0; j-- {
			z.addProduct(a, b, i, j)
		}
	}
	return reduce(z)
}

func square(a tight) loose {
	z := newColumns()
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
	return reduce(z)
}

// reduce folds columns 5 to 9 into 0 to 4, as 2^260 = 608 mod p.
func reduce(z columns) loose {
	c := constant(608)
	for i := 5; i < 9; i++ {
		// The multiplier takes the low 52 bits, and the next column the rest.
		z[i+1] = z[i+1].plus(z[i].shiftRight(52))
		z[i-5].addLo(z[i], c)
		z[i-4].addHi(z[i], c)
	}
	z[4].addWhole(z[9], c)
	return loose(z[:5])
}

// addScaled returns a + c·b for a small c, and overwrites a's registers.
func addScaled(a loose, c uint64, b tight) loose {
	k, top := constant(c), zero()
	top.addHi(b.limb(4), k)
	for i := range 5 {
		a[i].addLo(b.limb(i), k)
	}
	for i := range 4 {
		a[i+1].addHi(b.limb(i), k)
	}
	a[0].addWhole(top, constant(608))
	return a
}

// choose returns a in the lanes where k is set, and b in the others.
func choose(k reg.OpmaskVirtual, a, b tight) (z tight) {
	for i := range z {
		z[i] = asm.ZMM()
		asm.VMOVDQA64(b[i], z[i])
		asm.VMOVDQA64(a[i], k, z[i])
	}
	return z
}
