package main

import (
	"github.com/mmcloughlin/avo/build"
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
	d := digit{build.ZMM(), build.K(), build.K()}
	build.VPMOVSXBQ(m, d.index)
	build.VPTESTMQ(d.index, d.index, d.nonzero)
	build.VPMOVQ2M(d.index, d.negative)
	build.VPABSQ(d.index, d.index)
	build.VPSUBQ(broadcast(1), d.index, d.index)
	return d
}

// lookup returns one coordinate of the point that |d| names in row, or the
// small value identity where d is 0. It loads all sixteen candidates and picks
// among them in registers, so no address depends on d.
func (d digit) lookup(row operand.Mem, coordinate int, identity uint64) (z tight) {
	for i := range z {
		at := 2 * (5*coordinate + i)
		z[i] = load(row, at)
		build.VPERMT2Q_Z(load(row, at+1), d.index, d.nonzero, z[i])
	}
	if identity != 0 {
		build.VPBLENDMQ(z[0], broadcast(identity), d.nonzero, z[0])
	}
	return z
}

// genComb emits the fixed-base multiplication: one mixed addition on
// edwards25519 for each digit, and no doubling. The formulas are those of
// RFC 8032, section 5.1.4, with Z2 = 1. They are complete.
func genComb() {
	build.TEXT("comb8", 0, "func(out, table *uint64, digits *int8)")
	f, fr := newField(), newFrame(12)
	row, digits := pointer("table"), pointer("digits")

	// The running sum (X:Y:Z:T) is kept as Y + X, Y − X, Z and T.
	plus, minus, t := fr.tight(), fr.tight(), fr.tight()
	x, y, z, a := fr.loose(), fr.loose(), fr.loose(), fr.loose()
	e, ff, g, h, other := fr.tight(), fr.tight(), fr.tight(), fr.tight(), fr.tight()
	plus.set(f.carry(small(1)))
	minus.set(f.carry(small(1)))
	z.set(small(1))
	t.set(f.carry(small(0)))

	countDown(counter(combRows), func() {
		// Negating a point swaps y + x with y − x, and negates C, which swaps
		// F with G.
		d := loadDigit(digits)
		c := f.mul(t.get(), d.lookup(row, 2, 0))
		z1 := z.get()
		sum, dif := f.sumDiff(f.add(z1, z1), c)
		ff.set(choose(d.negative, sum, dif))
		g.set(choose(d.negative, dif, sum))

		yPlusX, yMinusX := d.lookup(row, 0, 1), d.lookup(row, 1, 1)
		other.set(choose(d.negative, yMinusX, yPlusX))
		first := choose(d.negative, yPlusX, yMinusX)
		a.set(f.mul(minus.get(), first))
		b := f.mul(plus.get(), other.get())
		sum, dif = f.sumDiff(b, a.get())
		h.set(sum)
		e.set(dif)

		z.set(f.mul(ff.get(), g.get()))
		t.set(f.carry(f.mul(e.get(), h.get())))
		x.set(f.mul(e.get(), ff.get()))
		y3 := f.mul(g.get(), h.get())
		y.set(y3)
		sum, dif = f.sumDiff(y3, x.get())
		plus.set(sum)
		minus.set(dif)

		build.ADDQ(operand.U32(combRowSize), row.Base)
		build.ADDQ(operand.U8(8), digits.Base)
	})

	// u = (1 + y)/(1 − y) = (Z + Y)/(Z − Y).
	y1, z1 := y.get(), z.get()
	f.exportFraction(pointer("out"), f.add(z1, y1), f.sub(z1, y1))
	ret()
}
