package asmproof

import (
	"math/bits"
	"slices"
)

// A piece is the bits [from, from + width) of a value that has no pieces, moved to
// start at bit at. Shifts, masks and ORs only cut and join pieces, so the same bits
// have the same polynomial, however the code reaches them.
type piece struct {
	of              *value
	from, width, at int
}

// quotient returns the polynomial of ⌊a/2^k⌋.
func (a *value) quotient(k int) Element {
	switch {
	case k == 0:
		return a.poly
	case a.min>>k == a.max>>k:
		return small(a.min >> k)
	case k == 1 && a.even:
		return times(a.poly, oneHalf)
	}
	return opaque(quotientOp, k, a.poly)
}

// split returns pieces that cover every bit of a that can be set.
func (a *value) split() []piece {
	if a.pieces != nil || a.max == 0 {
		return a.pieces
	}
	from := 0
	if a.isKnown() {
		from = bits.TrailingZeros64(a.min)
	}
	return []piece{{of: a, from: from, width: bits.Len64(a.max) - from, at: from}}
}

// join adds up pieces, which must not overlap.
func join(pieces []piece) *value {
	z, used := &value{pieces: pieces}, uint64(0)
	for _, p := range pieces {
		a, to, mask := p.of, p.from+p.width, ones(p.width)
		need(used&(mask<<p.at) == 0, "the operands of an OR can overlap")
		used |= mask << p.at

		least, most := uint64(0), mask
		if a.min>>to == a.max>>to { // the bits above the piece are fixed, so it grows with a
			least, most = a.min>>p.from&mask, a.max>>p.from&mask
		}
		z.min += least << p.at
		z.max += most << p.at
		poly := minus(a.quotient(p.from), shifted(a.quotient(to), p.width))
		z.poly, z.degree = plus(z.poly, shifted(poly, p.at)), max(z.degree, a.degree)
	}
	return z
}

// bits returns the bits [from, to) of a, moved to start at bit at.
func (a *value) bits(from, to, at int) *value {
	if from == 0 && at == 0 && a.max>>to == 0 {
		return a
	}
	var kept []piece
	for _, p := range a.split() {
		start, end := max(from, p.at), min(to, p.at+p.width)
		if start < end {
			kept = append(kept, piece{of: p.of, from: p.from + start - p.at, width: end - start, at: at + start - from})
		}
	}
	return join(kept)
}

func shiftLeft(a *value, n int) *value  { return a.bits(0, max(64-n, 0), n) }
func shiftRight(a *value, n int) *value { return a.bits(n, 64, 0) }

func or(a, b *value) *value { return join(slices.Concat(a.split(), b.split())) }

// and needs one of its operands to be a known run of ones.
func and(a, b *value) *value {
	if !b.isKnown() {
		a, b = b, a
	}
	mask := b.known()
	if a.isKnown() || mask == 0 {
		return constant(a.min & mask)
	}
	from, to := bits.TrailingZeros64(mask), bits.Len64(mask)
	need(mask == ones(to-from)<<from, "a mask has a gap")
	return a.bits(from, to, from)
}
