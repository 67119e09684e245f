package asmproof

// The formulas are exported so that the tests of package x25519 can run them in
// place of its kernels. That ties them to crypto/ecdh.

// Montgomery is the state of the ladder in RFC 7748, section 5.
type Montgomery struct{ X1, X2, Z2, X3, Z3 Element }

// StartLadder returns the state before the RFC's loop.
func StartLadder(u Element) Montgomery {
	return Montgomery{X1: u, X2: small(1), Z2: small(0), X3: u, Z3: small(1)}
}

// Step is the body of the RFC's loop, from its conditional swaps on.
func (s Montgomery) Step(swap bool) Montgomery {
	if swap {
		s.X2, s.X3, s.Z2, s.Z3 = s.X3, s.X2, s.Z3, s.Z2
	}
	a, b := plus(s.X2, s.Z2), minus(s.X2, s.Z2)
	c, d := plus(s.X3, s.Z3), minus(s.X3, s.Z3)
	aa, bb, da, cb := times(a, a), times(b, b), times(d, a), times(c, b)
	e := minus(aa, bb)
	s.X3 = times(plus(da, cb), plus(da, cb))
	s.Z3 = times(s.X1, times(minus(da, cb), minus(da, cb)))
	s.X2 = times(aa, bb)
	s.Z2 = times(e, plus(aa, times(small(121665), e)))
	return s
}

// Lanes returns s as the lone ladder takes and keeps it: two vectors, of which a
// nil lane can be anything.
func (s Montgomery) Lanes() [2][8]*Element {
	return [2][8]*Element{
		{&s.X2, &s.Z2, &s.X3, &s.Z3, new(times(s.X1, s.X3)), new(times(s.X1, s.Z3))},
		{2: new(small(1)), 3: &s.X1},
	}
}

// Edwards is a point in the extended coordinates of RFC 8032, section 5.1.4.
type Edwards struct{ X, Y, Z, T Element }

// Neutral returns the neutral point.
func Neutral() Edwards { return Edwards{Y: small(1), Z: small(1)} }

// Add adds the point of a row that a window under 32 names. For the odd digit
// 2·window − 31, that is point (|digit| − 1)/2, with the digit's sign. row gives a
// point's coordinates 0 to 2, which are y + x, y − x and 2d·x·y.
func (s Edwards) Add(window int, row func(point, coordinate int) Element) Edwards {
	digit := 2*window - 31
	point := (max(digit, -digit) - 1) / 2
	sum, difference, xy2d := row(point, 0), row(point, 1), row(point, 2)
	if digit < 0 {
		sum, difference, xy2d = difference, sum, minus(small(0), xy2d)
	}
	// The RFC's addition, with Z2 = 1.
	a, b := times(minus(s.Y, s.X), difference), times(plus(s.Y, s.X), sum)
	c, d := times(s.T, xy2d), plus(s.Z, s.Z)
	e, f, g, h := minus(b, a), minus(d, c), plus(d, c), plus(b, a)
	return Edwards{X: times(e, f), Y: times(g, h), Z: times(f, g), T: times(e, h)}
}
