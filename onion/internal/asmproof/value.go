package asmproof

import "math/bits"

// A value stands for a lane's number, for all inputs at once. The number lies
// from min to max. Modulo p it equals a polynomial in the inputs and in one free
// variable for each quotient ⌊x/2^k⌋ that the code takes. In a right kernel the
// quotients cancel: what a mask takes from one limb, a shift gives to the next.
//
// A polynomial is kept only as its value at a random point. Two that differ, of
// degree d, agree there with a chance of at most d/p (Schwartz and Zippel).
type value struct {
	min, max uint64
	poly     Element
	degree   int     // at least the polynomial's
	even     bool    // if it is sure to be
	pieces   []piece // if it was put together from the bits of other values
}

func ones(n int) uint64 { return 1<<n - 1 }

func constant(n uint64) *value { return &value{min: n, max: n, poly: small(n)} }

// unknown returns a new variable. Its degree lets assume put a product in its place.
func unknown(max uint64) *value { return &value{max: max, poly: random(), degree: 2} }

func (a *value) isKnown() bool { return a.min == a.max }
func (a *value) isEven() bool  { return a.even || a.isKnown() && a.min%2 == 0 }

func (a *value) known() uint64 {
	need(a.isKnown(), "an operand must be known here, and is not")
	return a.min
}

func add(a, b *value) *value {
	need(a.max+b.max >= a.max, "a sum can overflow")
	degree, even := max(a.degree, b.degree), a.isEven() && b.isEven()
	return &value{min: a.min + b.min, max: a.max + b.max, poly: plus(a.poly, b.poly), degree: degree, even: even}
}

func sub(a, b *value) *value {
	need(a.min >= b.max, "a difference can be negative")
	degree := max(a.degree, b.degree)
	return &value{min: a.min - b.max, max: a.max - b.min, poly: minus(a.poly, b.poly), degree: degree}
}

func productDegree(a, b *value) int {
	need(a.degree+b.degree <= 256, "a degree is too high")
	return a.degree + b.degree
}

func mul32(a, b *value) *value {
	need(max(a.max, b.max) <= ones(32), "a factor can exceed 32 bits")
	return &value{min: a.min * b.min, max: a.max * b.max, poly: times(a.poly, b.poly), degree: productDegree(a, b)}
}

// mul52 multiplies the low 52 bits of a and b, and returns the halves of the product.
func mul52(a, b *value) (low, high *value) {
	halves := func(a, b uint64) (low, high uint64) {
		high, low = bits.Mul64(a, b)
		return low & ones(52), high<<12 | low>>52
	}
	a, b = a.bits(0, 52, 0), b.bits(0, 52, 0)
	product := times(a.poly, b.poly)
	low, high = &value{degree: productDegree(a, b), even: a.isEven() || b.isEven()}, &value{}
	low.min, high.min = halves(a.min, b.min)
	low.max, high.max = halves(a.max, b.max)
	if high.isKnown() {
		high.poly = small(high.min)
	} else {
		high.poly, high.degree = opaque(quotientOp, 52, product), 1
		low.min, low.max = 0, ones(52)
	}
	low.poly = minus(product, shifted(high.poly, 52))
	return low, high
}
