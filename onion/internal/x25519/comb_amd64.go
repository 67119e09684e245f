//go:build !purego

package x25519

import (
	"sync"

	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"
)

// A clamped scalar is 8·Σ d[i]·32^i for 51 digits d[i] from −16 to 15.
const combRows = 51

type combDigits [combRows][lanes]int8

// A combTable has in row i the points j·8·32^i·B of edwards25519, for j from 1
// to 16, as y + x, y − x and 2d·x·y. It is indexed by row, coordinate, limb and
// j − 1, so that two vectors hold one limb of a whole row.
type combTable [combRows][3][5][16]uint64

var baseTable = sync.OnceValue(func() *combTable {
	// d = −121665/121666.
	one := new(field.Element).One()
	d2 := new(field.Element).Mult32(one, 121666)
	d2.Invert(d2).Mult32(d2, 2*121665).Negate(d2)

	table := new(combTable)
	base := edwards25519.NewGeneratorPoint()
	base.MultByCofactor(base)
	for i := range table {
		p := edwards25519.NewIdentityPoint()
		for j := range 16 {
			x, y, z, t := p.Add(p, base).ExtendedCoordinates()
			z.Invert(z)
			var coordinates [3]field.Element
			coordinates[0].Add(y, x)
			coordinates[1].Subtract(y, x)
			coordinates[2].Multiply(t, d2)
			for c, v := range coordinates {
				var e element
				e.setBytes(0, (*[32]byte)(v.Multiply(&v, z).Bytes()))
				for limb := range e {
					table[i][c][limb][j] = e[limb][0]
				}
			}
		}
		base.Add(p, p)
	}
	return table
})

// set puts the digits of scalar in lane l.
func (d *combDigits) set(l int, scalar *[32]byte) {
	k0, k1, k2, k3 := clamp(scalar)
	// Each part has the next 60 bits, or twelve digits, from bit 3 on.
	parts := [5]uint64{k0 >> 3, k0>>63 | k1<<1, k1>>59 | k2<<5, k2>>55 | k3<<9, k3 >> 51}
	// The last digit has two bits of the scalar, so no carry leaves it.
	var carry uint64
	for i, part := range parts {
		for row := 12 * i; row < min(12*i+12, combRows); row++ {
			digit := part&31 + carry
			carry = (digit + 16) >> 5
			d[row][l] = int8(digit - carry<<5)
			part >>= 5
		}
	}
}

func scalarBaseMultVector(out, scalars [][32]byte) {
	var fs [chunk / lanes]fraction
	for len(out) > 0 {
		n := min(len(out), chunk)
		for at := 0; at < n; at += lanes {
			var digits combDigits
			for l := range min(n-at, lanes) {
				digits.set(l, &scalars[at+l])
			}
			comb8(&fs[at/lanes], baseTable(), &digits)
		}
		divide(out[:n], fs[:(n+lanes-1)/lanes])
		out, scalars = out[n:], scalars[n:]
	}
}
