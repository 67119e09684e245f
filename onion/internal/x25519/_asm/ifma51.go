package main

import "slices"

// ifma51 is IFMA with five limbs of 51 bits, for the lone ladder, which waits on
// latency. The multiplier's spare bit lets all five carries go at once. Batches
// keep to 52 bits, which takes fewer instructions.
type ifma51 struct{}

func (ifma51) offsets() []int { return []int{0, 51, 102, 153, 204, 255} }

// bias is 2^10·p.
func (ifma51) bias() []uint64 {
	const mask51 = 1<<51 - 1
	return []uint64{(mask51 - 18) << 10, mask51 << 10, mask51 << 10, mask51 << 10, mask51 << 10}
}

func (ifma51) productShape() element { return slices.Repeat(element{{max: 1<<61 - 1<<20}}, 5) }

func (ifma51) test(a, bit limb) *node                 { return ifma{}.test(a, bit) }
func (ifma51) choose(condition *node, a, b limb) limb { return ifma{}.choose(condition, a, b) }

// plusCarry adds to limb i what the limb before it carries out. 2^255 = 19 mod p.
func (z limb) plusCarry(i int, carry limb) limb {
	if i == 0 {
		return z.plusWhole(carry, constant(19))
	}
	return z.plus(carry)
}

func (ifma51) ready(a element) element {
	return each(a, func(i int) limb { return a[i].low(51).plusCarry(i, a[(i+4)%5].shiftRight(51)) })
}

// readyScaled is ready for c·a, with a small c for each lane. The multiplier cuts
// a product at bit 52, so the product by 2c gives that by c cut at bit 51.
func (ifma51) readyScaled(a element, lanes ...uint64) element {
	c := constant(lanes...)
	twice := c.plus(c)
	low := each(a, func(i int) limb { return a[i].low(51) })
	return each(a, func(i int) limb {
		before := (i + 4) % 5
		carry := constant(0).plusHi(low[before], twice).plus(constant(0).plusWhole(a[before].shiftRight(51), c))
		return constant(0).plusLo(low[i], twice).shiftRight(1).plusCarry(i, carry)
	})
}

func (ifma51) mul(a, b element) element {
	// halves adds up the low and the high halves that fall in column k. A high
	// half starts at bit 52, so it counts twice.
	halves := func(k int) (lo, hi limb) {
		lo, hi = constant(0), constant(0)
		for i := 4; i >= 0; i-- {
			if j := k - i; j >= 0 && j < 5 {
				lo = lo.plusLo(a[i], b[j])
			}
			if j := k - 1 - i; j >= 0 && j < 5 {
				hi = hi.plusHi(a[i], b[j])
			}
		}
		return lo, hi
	}
	// High columns first: the reduction waits for them.
	high := each(a, func(k int) limb {
		lo, hi := halves(k + 5)
		return lo.plus(hi.plus(hi))
	})
	return each(a, func(k int) limb {
		// lo + 2·hi + 19·high[k], with one doubling for both.
		lo, hi := halves(k)
		hi = hi.plus(high[k])
		return lo.plus(high[k]).plus(high[k].shiftLeft(4)).plus(hi.plus(hi))
	})
}
