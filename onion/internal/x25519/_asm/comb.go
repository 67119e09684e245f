package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	combRows    = 51
	combRowSize = 3 * 5 * 2 * vectorSize // three coordinates of sixteen points
)

// A digit is one signed digit, from −16 to 16, for each lane.
type digit struct {
	index             reg.VecVirtual // |digit| − 1
	nonzero, negative reg.OpmaskVirtual
}

func loadDigit(m operand.Mem) digit {
	d := digit{asm.ZMM(), asm.K(), asm.K()}
	asm.VPMOVSXBQ(m, d.index)
	asm.VPTESTMQ(d.index, d.index, d.nonzero)
	asm.VPMOVQ2M(d.index, d.negative)
	asm.VPABSQ(d.index, d.index)
	asm.VPSUBQ(broadcast(1), d.index, d.index)
	return d
}

// lookup returns one coordinate of the point that |d| names in row, or the
// small value identity where d is 0. It loads all sixteen candidates and picks
// among them in registers, so no address depends on d.
func (d digit) lookup(row operand.Mem, coordinate int, identity uint64) (z tight) {
	for i := range z {
		at := 2 * (5*coordinate + i)
		z[i] = load(row, at)
		asm.VPERMT2Q_Z(load(row, at+1), d.index, d.nonzero, z[i])
	}
	if identity != 0 {
		asm.VPBLENDMQ(z[0], broadcast(identity), d.nonzero, z[0])
	}
	return z
}

// genComb emits the fixed-base multiplication: one mixed addition on
// edwards25519 for each digit, and no doubling. The formulas are those of
// RFC 8032, section 5.1.4, with Z2 = 1. They are complete.
func genComb() {
	function("comb8", 0, "func(out, table *uint64, digits *int8)")
	fr := newFrame(12)
	row, digits := pointer("table"), pointer("digits")

	// The running sum (X:Y:Z:T) is kept as Y + X, Y − X, Z and T.
	plus, minus, t := fr.tight(), fr.tight(), fr.tight()
	x, y, z, a := fr.loose(), fr.loose(), fr.loose(), fr.loose()
	e, f, g, h, other := fr.tight(), fr.tight(), fr.tight(), fr.tight(), fr.tight()
	plus.set(carry(small(1)))
	minus.set(carry(small(1)))
	z.set(small(1))
	t.set(carry(small(0)))

	countDown(counter(combRows), func() {
		// Negating a point swaps y + x with y − x, and negates C, which swaps
		// F with G.
		d := loadDigit(digits)
		c := mul(t.get(), d.lookup(row, 2, 0))
		z1 := z.get()
		sum, dif := sumDiff(add(z1, z1), c)
		f.set(choose(d.negative, sum, dif))
		g.set(choose(d.negative, dif, sum))

		yPlusX, yMinusX := d.lookup(row, 0, 1), d.lookup(row, 1, 1)
		other.set(choose(d.negative, yMinusX, yPlusX))
		first := choose(d.negative, yPlusX, yMinusX)
		a.set(mul(minus.get(), first))
		b := mul(plus.get(), other.get())
		sum, dif = sumDiff(b, a.get())
		h.set(sum)
		e.set(dif)

		z.set(mul(f.get(), g.get()))
		t.set(carry(mul(e.get(), h.get())))
		x.set(mul(e.get(), f.get()))
		y3 := mul(g.get(), h.get())
		y.set(y3)
		sum, dif = sumDiff(y3, x.get())
		plus.set(sum)
		minus.set(dif)

		asm.ADDQ(operand.U32(combRowSize), row.Base)
		asm.ADDQ(operand.U8(8), digits.Base)
	})

	// u = (1 + y)/(1 − y) = (Z + Y)/(Z − Y).
	y1, z1 := y.get(), z.get()
	exportFraction(pointer("out"), add(z1, y1), sub(z1, y1))
	ret()
}
