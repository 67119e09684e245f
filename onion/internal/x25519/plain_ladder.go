package x25519

// plain is the portable back end with our own ladder, in plain Go, in place of
// circl's. Its results share an inversion.
var plain = &backEnd{name: portable.name}

// plainLadders sets each quotient to the product of its scalar and its point.
func plainLadders(q quotients, scalars, points [][32]byte) {
	for i := range q.num {
		sum, difference := plainLadder(&scalars[i], &points[i])
		q.setSumOverDiff(i, sum.bytes(), difference.bytes())
	}
}

// plainLadder runs the Montgomery ladder, and returns x2 + z2 and x2 − z2. The
// names are those of RFC 7748, section 5.
func plainLadder(scalar, point *[32]byte) (a, b element) {
	var x1 element
	x1.a, x1.b, x1.c, x1.d = toWords(point)
	x1.d &^= 1 << 63
	var swaps numbers
	swaps.setSwaps(0, scalar)

	// The ladder starts from (1 : 0) and (x1 : 1).
	one := element{a: 1}
	a, b = one, one
	c, d := sumAndDifference(x1, one)
	for t := 254; t >= 0; t-- {
		// A swap would only exchange da and cb, and their difference is squared.
		// So it is enough to choose the point that is doubled.
		swap := -(swaps[t>>6][0] >> (t & 63) & 1)
		aa := reduce(square(choose(swap, c, a)))
		bb := reduce(square(choose(swap, d, b)))
		da := reduce(multiply(d, a))
		cb := reduce(multiply(c, b))

		sum, difference := sumAndDifference(da, cb)
		x3 := reduce(square(sum))
		z3 := reduce(multiply(reduce(square(difference)), x1))
		c, d = sumAndDifference(x3, z3)

		_, e := sumAndDifference(aa, bb)
		x2 := reduce(multiply(aa, bb))
		z2 := reduce(multiply(addMultiple(aa, e, 121665), e))
		a, b = sumAndDifference(x2, z2)
	}
	return a, b
}
