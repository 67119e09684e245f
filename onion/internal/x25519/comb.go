package x25519

import (
	"sync"

	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"
)

// For a clamped scalar k, cut k/8 + 2^254 into 51 windows w[i] of five bits. The
// digits d[i] = 2·w[i] − 31 are odd, from −31 to 31, and k + 4 = Σ d[i]·4·32^i.
const combRows = 51

// windows has those of one scalar in each lane.
type windows [combRows][maxLanes]uint8

// A combTable has in lane j of row i the point (2j + 1)·4·32^i·B of edwards25519,
// as y + x, y − x and 2d·x·y. The last digit is always positive, so its row can
// take the 4·B off.
type combTable [combRows][3]numbers

var baseTable = sync.OnceValue(func() *combTable {
	// d = −121665/121666.
	one := new(field.Element).One()
	d2 := new(field.Element).Mult32(one, 121666)
	d2.Invert(d2).Mult32(d2, 2*121665).Negate(d2)

	four := edwards25519.NewGeneratorPoint()
	four.Add(four, four).Add(four, four)
	table, first := new(combTable), *four
	for i := range table {
		p, step := first, new(edwards25519.Point).Add(&first, &first)
		if i == combRows-1 {
			p.Subtract(&p, four)
		}
		for j := range maxLanes {
			x, y, z, t := p.ExtendedCoordinates()
			z.Invert(z)
			var coordinates [3]field.Element
			coordinates[0].Add(y, x)
			coordinates[1].Subtract(y, x)
			coordinates[2].Multiply(t, d2)
			for c, v := range coordinates {
				table[i][c].set(j, (*[32]byte)(v.Multiply(&v, z).Bytes()))
			}
			p.Add(&p, step)
		}
		first.Subtract(&p, &first) // p is 33 times the first
	}
	return table
})

func (w *windows) set(l int, scalar *[32]byte) {
	k0, k1, k2, k3 := clamp(scalar)
	// Each part has the next 60 bits, or twelve windows, from bit 3 on.
	parts := [5]uint64{k0 >> 3, k0>>63 | k1<<1, k1>>59 | k2<<5, k2>>55 | k3<<9, k3>>51 | 1<<(254-240)}
	for i, part := range parts {
		for row := 12 * i; row < min(12*i+12, combRows); row++ {
			w[row][l] = uint8(part & 31)
			part >>= 5
		}
	}
}

// combs sets each quotient to the product of its scalar and the base point.
func (b *backEnd) combs(q quotients, scalars [][32]byte) {
	for at := 0; at < len(q.num); at += b.lanes {
		var w windows
		for l := range min(len(q.num)-at, b.lanes) {
			w.set(l, &scalars[at+l])
		}
		r := b.comb(baseTable(), w)
		q.setLanes(at, b.lanes, &r)
	}
}
