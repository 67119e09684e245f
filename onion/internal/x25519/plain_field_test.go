package x25519

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A lost carry spoils about one random input in 2^64, so these tests take every
// combination of the words at which carries begin and end.

// An operand is an element with its value.
type operand struct {
	element
	value *big.Int
}

func (x element) integer() *big.Int {
	b := x.bytes()
	slices.Reverse(b[:])
	return new(big.Int).SetBytes(b[:])
}

func wideInteger(low, high element) *big.Int {
	z := high.integer()
	return z.Lsh(z, 256).Add(z, low.integer())
}

// operands lists every element that is made of the boundary words and the others.
func operands(others ...uint64) (list []operand) {
	words := append(others, 0, 1<<63, math.MaxUint64)
	if !testing.Short() {
		words = append(words, 1, 1<<63-1)
	}
	n := len(words)
	for i := range n * n * n * n {
		x := element{words[i%n], words[i/n%n], words[i/n/n%n], words[i/n/n/n]}
		list = append(list, operand{x, x.integer()})
	}
	return list
}

var tightLimit = plus(pow2(255), 1<<23)

func (x element) isCongruentTo(want *big.Int) bool {
	z := x.integer()
	return z.Sub(z, want).Rem(z, prime).Sign() == 0
}

// requireForAllPairs calls testify only for a failure, since it is slow.
func requireForAllPairs(t *testing.T, list []operand, holds func(x, y operand) bool) {
	require.NotEmpty(t, list)
	for _, x := range list {
		for _, y := range list {
			if !holds(x, y) {
				require.Failf(t, "wrong result", "x = %#x, y = %#x", x.value, y.value)
			}
		}
	}
}

func TestPlainMultiply(t *testing.T) {
	want := new(big.Int)
	requireForAllPairs(t, operands(), func(x, y operand) bool {
		return wideInteger(multiply(x.element, y.element)).Cmp(want.Mul(x.value, y.value)) == 0
	})
}

func TestPlainSquare(t *testing.T) {
	for _, x := range operands(2, 1<<32-1, 1<<32, 1<<63+1, math.MaxUint64-1) {
		want := new(big.Int).Mul(x.value, x.value)
		require.Zero(t, want.Cmp(wideInteger(square(x.element))), "x = %#x", x.value)
	}
}

func TestPlainAddMultiple(t *testing.T) {
	want := new(big.Int)
	for _, k := range []int64{38, 121665, 1<<17 - 1} {
		requireForAllPairs(t, operands(), func(x, y operand) bool {
			want.SetInt64(k).Mul(want, y.value).Add(want, x.value)
			got := addMultiple(x.element, y.element, uint64(k))
			return got.isCongruentTo(want) && got.integer().Cmp(tightLimit) < 0
		})
	}
}

func TestPlainSumAndDifference(t *testing.T) {
	tight := slices.DeleteFunc(operands(), func(x operand) bool { return x.value.Cmp(tightLimit) >= 0 })
	for _, a := range []uint64{18, 19, 37, 38, 39, 1<<23 - 1} {
		for _, x := range []element{{a: a}, {a: a, d: 1 << 63}} {
			tight = append(tight, operand{x, x.integer()})
		}
	}
	want := new(big.Int)
	requireForAllPairs(t, tight, func(x, y operand) bool {
		sum, diff := sumAndDifference(x.element, y.element)
		return sum.isCongruentTo(want.Add(x.value, y.value)) && diff.isCongruentTo(want.Sub(x.value, y.value))
	})
}

func TestPlainChoose(t *testing.T) {
	requireForAllPairs(t, operands(), func(x, y operand) bool {
		return choose(math.MaxUint64, x.element, y.element) == x.element && choose(0, x.element, y.element) == y.element
	})
}
