package reference

import (
	"bytes"
	"errors"
	"math/big"
	"slices"
)

// edwards25519, as RFC 8032 defines it: −x² + y² = 1 + d·x²·y² modulo Prime.
// Order is that of the base point.
var (
	zero, one = big.NewInt(0), big.NewInt(1)

	Prime    = new(big.Int).Sub(new(big.Int).Lsh(one, 255), big.NewInt(19))
	Order, _ = new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)
	curveD   = div(big.NewInt(-121665), big.NewInt(121666))
	neutral  = point{zero, one, one}
	base     = must(decodePoint(ToLE(div(big.NewInt(4), big.NewInt(5)))))
)

func mod(a *big.Int) *big.Int    { return a.Mod(a, Prime) }
func add(a, b *big.Int) *big.Int { return mod(new(big.Int).Add(a, b)) }
func sub(a, b *big.Int) *big.Int { return mod(new(big.Int).Sub(a, b)) }
func mul(a, b *big.Int) *big.Int { return mod(new(big.Int).Mul(a, b)) }
func div(a, b *big.Int) *big.Int { return mul(a, new(big.Int).ModInverse(b, Prime)) }

// FromLE reads a little-endian number.
func FromLE(b []byte) *big.Int {
	b = bytes.Clone(b)
	slices.Reverse(b)
	return new(big.Int).SetBytes(b)
}

// ToLE writes a number in 32 bytes, little-endian.
func ToLE(n *big.Int) []byte {
	b := n.FillBytes(make([]byte, 32))
	slices.Reverse(b)
	return b
}

// A point is (x/z, y/z).
type point struct{ x, y, z *big.Int }

// plus is the Edwards addition law, which is complete, with its denominators
// cleared.
func (p point) plus(q point) point {
	zz, xx, yy := mul(p.z, q.z), mul(p.x, q.x), mul(p.y, q.y)
	square, twist := mul(zz, zz), mul(curveD, mul(xx, yy))
	underX, underY := add(square, twist), sub(square, twist)
	return point{
		x: mul(mul(zz, underY), add(mul(p.x, q.y), mul(p.y, q.x))),
		y: mul(mul(zz, underX), add(yy, xx)),
		z: mul(underX, underY),
	}
}

func (p point) times(n *big.Int) point {
	sum := neutral
	for i := n.BitLen() - 1; i >= 0; i-- {
		if sum = sum.plus(sum); n.Bit(i) == 1 {
			sum = sum.plus(p)
		}
	}
	return sum
}

func (p point) negated() point { return point{sub(zero, p.x), p.y, p.z} }

func (p point) isNeutral() bool { return p.x.Sign() == 0 && p.y.Cmp(p.z) == 0 }

func (p point) encode() []byte {
	b := ToLE(div(p.y, p.z))
	b[31] |= byte(div(p.x, p.z).Bit(0) << 7)
	return b
}

func decodePoint(b []byte) (point, error) {
	y := FromLE(b)
	y = mod(y.SetBit(y, 255, 0))
	yy := mul(y, y)
	x := new(big.Int).ModSqrt(div(sub(yy, one), add(mul(curveD, yy), one)), Prime)
	if x == nil {
		return point{}, errors.New("not on curve")
	}
	p := point{x, y, one}
	if x.Bit(0) != uint(b[31]>>7) {
		p = p.negated()
	}
	if !bytes.Equal(p.encode(), b) {
		return point{}, errors.New("not canonical")
	}
	return p, nil
}
