//go:build !purego

package x25519

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

const topLimbMax = 1<<47 + 1<<12

func (e *element) value(l int) *big.Int {
	x := new(big.Int)
	for i := 4; i >= 0; i-- {
		x.Lsh(x, 52).Add(x, new(big.Int).SetUint64(e[i][l]))
	}
	return x.Mod(x, prime)
}

// extreme returns an element of which half the lanes have only boundary limbs.
func extreme(r *rand.Rand) (e element) {
	for l := range lanes {
		edge := r.IntN(2) == 0
		for i, most := range []uint64{mask52, mask52, mask52, mask52, topLimbMax} {
			e[i][l] = r.Uint64N(most + 1)
			if edge {
				e[i][l] = []uint64{0, 1, most, most, most - 1, most - 18, most - 19, mask47}[r.IntN(8)]
			}
		}
	}
	return e
}

func TestFieldAgainstBigInt(t *testing.T) {
	if !haveIFMA {
		t.Skip("no IFMA in this CPU")
	}
	check := func(want *big.Int, got *element, l int) {
		var b [32]byte
		got.bytes(l, &b)
		require.Equal(t, encode(want.Mod(want, prime)), b)
		require.LessOrEqual(t, got[0][l]|got[1][l]|got[2][l]|got[3][l], uint64(mask52))
		require.LessOrEqual(t, got[4][l], uint64(topLimbMax))
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		a, b := extreme(r), extreme(r)
		var product, fourth element
		mul(&product, &a, &b)
		square(&fourth, &a, 2)
		for l := range lanes {
			check(a.value(l), &a, l)
			check(new(big.Int).Mul(a.value(l), b.value(l)), &product, l)
			check(new(big.Int).Exp(a.value(l), big.NewInt(4), nil), &fourth, l)
		}
		mul(&a, &a, &b)
		require.Equal(t, product, a, "aliasing changed the product")
	}
}

// An element can hold zero as 0 or as p.
func TestDivideIsolatesBothZeros(t *testing.T) {
	if !haveIFMA {
		t.Skip("no IFMA in this CPU")
	}
	for _, zero := range [][32]byte{{}, encode(prime)} {
		for at := range 3 * lanes {
			fs, want := make([]fraction, 3), dirty(3*lanes)
			for i := range want {
				fs[i/lanes].num.setBytes(i%lanes, &[32]byte{byte(7 * (i + 1))})
				fs[i/lanes].den.setBytes(i%lanes, &[32]byte{7})
				want[i] = [32]byte{byte(i + 1)}
			}
			fs[at/lanes].den.setBytes(at%lanes, &zero)
			want[at] = [32]byte{}
			got := dirty(len(want))
			divide(got, fs)
			require.Equal(t, want, got)
		}
	}
}
