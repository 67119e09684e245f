package x25519

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
)

// basis lists zero and the 256 scalars that have one bit. setSwaps and windows.set
// only shift, mask, XOR, and OR bits that cannot meet, so they are affine over
// GF(2). Two affine maps that agree on these agree on all scalars.
func basis() [][32]byte {
	scalars := [][32]byte{{}}
	for bit := range uint(256) {
		scalars = append(scalars, encode(pow2(bit)))
	}
	return scalars
}

// decodeScalar is decodeScalar25519 of RFC 7748, section 5.
func decodeScalar(b [32]byte) *big.Int {
	b[0] &= 248
	b[31] &= 127
	b[31] |= 64
	return decode(b)
}

func TestSwapsOfAllScalars(t *testing.T) {
	for _, scalar := range basis() {
		k, swaps := decodeScalar(scalar), new(big.Int)
		for bit := range 255 {
			swaps.SetBit(swaps, bit, k.Bit(bit)^k.Bit(bit+1))
		}
		require.Zero(t, k.Bit(0), "the RFC's last swap must do nothing")
		for l := range maxLanes {
			got, want := junk(1), junk(1)
			got.setSwaps(l, &scalar)
			want.set(l, new(encode(swaps)))
			require.Equal(t, want, got, "%x in lane %d", scalar, l)
		}
	}
}

func TestWindowsOfAllScalars(t *testing.T) {
	for _, scalar := range basis() {
		k := decodeScalar(scalar)
		cut := new(big.Int).Rsh(k, 3)
		cut.SetBit(cut, 254, 1)
		for l := range maxLanes {
			var got, want windows
			got.set(l, &scalar)
			for bit := range 5 * combRows {
				want[bit/5][l] |= uint8(cut.Bit(bit)) << (bit % 5)
			}
			require.Equal(t, want, got, "%x in lane %d", scalar, l)
		}
	}
}

// An affinePoint is on edwards25519, −x² + y² = 1 + d·x²·y², as RFC 8032 defines it.
type affinePoint struct{ x, y *big.Int }

func productOf(factors ...*big.Int) *big.Int {
	z := big.NewInt(1)
	for _, f := range factors {
		z.Mul(z, f).Mod(z, prime)
	}
	return z
}

func quotientOf(a, b *big.Int) *big.Int { return productOf(a, new(big.Int).ModInverse(b, prime)) }
func sumOf(a, b *big.Int) *big.Int      { return productOf(new(big.Int).Add(a, b)) }
func negativeOf(a *big.Int) *big.Int    { return productOf(a, big.NewInt(-1)) }

var edwardsD = quotientOf(big.NewInt(-121665), big.NewInt(121666))

func (p affinePoint) add(q affinePoint) affinePoint {
	one, dxy := big.NewInt(1), productOf(edwardsD, p.x, q.x, p.y, q.y)
	return affinePoint{
		x: quotientOf(sumOf(productOf(p.x, q.y), productOf(q.x, p.y)), sumOf(one, dxy)),
		y: quotientOf(sumOf(productOf(p.y, q.y), productOf(p.x, q.x)), sumOf(one, negativeOf(dxy))),
	}
}

// doubled returns 2^n·p.
func (p affinePoint) doubled(n int) affinePoint {
	for range n {
		p = p.add(p)
	}
	return p
}

// basePoint has y = 4/5 and an even x.
func basePoint() affinePoint {
	y := quotientOf(big.NewInt(4), big.NewInt(5))
	xx := quotientOf(plus(productOf(y, y), -1), plus(productOf(edwardsD, y, y), 1))
	x := new(big.Int).ModSqrt(xx, prime)
	if x.Bit(0) == 1 {
		x = negativeOf(x)
	}
	return affinePoint{x, y}
}

func TestEveryPointOfTheTable(t *testing.T) {
	four := basePoint().doubled(2)
	first := four
	for i, row := range baseTable() {
		p, step := first, first.doubled(1)
		if i == combRows-1 {
			p = p.add(affinePoint{negativeOf(four.x), four.y})
		}
		for j := range maxLanes {
			xy2d := productOf(big.NewInt(2), edwardsD, p.x, p.y)
			want := []*big.Int{sumOf(p.y, p.x), sumOf(p.y, negativeOf(p.x)), xy2d}
			for c := range want {
				var got [32]byte
				row[c].get(j, &got)
				require.Equal(t, encode(want[c]), got, "coordinate %d of point %d in row %d", c, j, i)
			}
			p = p.add(step)
		}
		first = first.doubled(5)
	}
}
