package main

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/asmtest"
)

func TestABrokenBoundStopsTheGenerator(t *testing.T) {
	get := func(shape element) element { return variable{frame, shape}.get() }
	wide, narrow := ifma{}, avx2{}
	for want, f := range map[string]func(){
		"a sum can overflow":            func() { word(frame).plus(constant(1)) },
		"a difference can be negative":  func() { sub(narrow, small(narrow, 0), get(narrow.factorShape())) },
		"a factor can exceed 32 bits":   func() { a := get(narrow.factorShape()); narrow.mul(a, add(a, a)) },
		"a factor can exceed 52 bits":   func() { wide.square(get(wide.productShape())) },
		"a product can exceed 52 bits":  func() { constant(0).plusWhole(constant(1<<26), constant(1<<26)) },
		"stray bits can reach a result": func() { a := get(wide.factorShape()); add(a, a) },
		"a stored limb is too large":    func() { variable{frame, narrow.productShape()}.set(get(narrow.factorShape())) },
	} {
		require.PanicsWithValue(t, "limb bound violated: "+want, func() { assemble(wide.machine(), f) })
	}
}

// No point leads a ladder to the limbs' very bounds, so this starts from there.
func TestFieldsAgainstBigInt(t *testing.T) {
	prime := new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 255), big.NewInt(19))
	r := rand.New(rand.NewPCG(1, 2))
	for _, f := range []field{ifma{}, avx2{}} {
		m, shapes := f.machine(), []element{f.factorShape(), f.factorShape(), f.productShape(), f.productShape()}
		program := asmtest.Parse(assemble(m, func() {
			function("f", 0, []string{"out", "in"}, func(arg []string) {
				v := variables(address{base: arg[1]}, shapes...)
				a, b, c, d := v[0].get(), v[1].get(), v[2].get(), v[3].get()
				sum, diff := sumDiff(f, c, d)
				for i, z := range []element{f.mul(a, b), f.square(a), f.addScaled(c, 121665, a), sum, diff, a} {
					storeWords(f, address{arg[0], i * numbersSize}, z)
				}
			})
		}))

		for range 300 {
			var in [160]uint64
			var out [6][4][16]uint64
			values, at := make([][4]big.Int, m.lanes), 0
			for v, shape := range shapes {
				for i, l := range shape {
					for lane := range m.lanes {
						// Lane 0 is at every bound, lane 1 near them, and the rest anywhere.
						x := []uint64{l.max, []uint64{0, 1, l.max - 1, l.max}[r.IntN(4)], r.Uint64N(l.max + 1)}[min(lane, 2)]
						term := new(big.Int).SetUint64(x)
						values[lane][v].Add(&values[lane][v], term.Lsh(term, uint(f.offsets()[i])))
						if l.stray {
							x |= r.Uint64() << 52
						}
						in[at], at = x, at+1
					}
				}
			}
			program.Call("f"+m.name, asmtest.Pointer(&out), asmtest.Pointer(&in))

			for lane, v := range values {
				a, b, c, d, z := &v[0], &v[1], &v[2], &v[3], func() *big.Int { return new(big.Int) }
				for i, want := range []*big.Int{z().Mul(a, b), z().Mul(a, a), z().Add(c, z().Mul(a, big.NewInt(121665))), z().Add(c, d), z().Sub(c, d), a} {
					got := z()
					for _, w := range slices.Backward(out[i][:]) {
						got.Lsh(got, 64).Add(got, z().SetUint64(w[lane]))
					}
					require.Zero(t, got.Sub(got, want).Mod(got, prime).Sign(), "%s, result %d, lane %d", m.name, i, lane)
				}
			}
		}
	}
}
