package x25519

import (
	"math/big"
	"slices"
	"testing"

	"filippo.io/edwards25519/field"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/asmproof"
)

// formulas returns a back end whose kernels do what package asmproof proves of the
// real ones, and no more. They insist on what the proofs assume, leave their
// results unreduced, and put junk in all other lanes.
func formulas(t *testing.T, lanes, few int) *backEnd {
	b := &backEnd{lanes: lanes, few: few}
	b.ladder = func(u, swaps numbers, second uint64) [2]numbers {
		require.LessOrEqual(t, second, uint64(1))
		out := [2]numbers{junk(1), junk(2)}
		for l := range lanes << second {
			s := steps(asmproof.StartLadder(u.element(l)), &swaps, l)
			out[0].setUnreduced(l, new(field.Element).Add(&s.X2, &s.Z2))
			out[1].setUnreduced(l, new(field.Element).Subtract(&s.X2, &s.Z2))
		}
		return out
	}
	b.single = func(in [2]numbers, swaps numbers) numbers {
		s := asmproof.StartLadder(in[1].element(3))
		for i, vector := range s.Lanes() {
			for l, want := range vector[:lanes] {
				require.True(t, want == nil || want.Equal(new(in[i].element(l))) == 1, "lane %d of input %d", l, i)
			}
		}
		for _, word := range swaps {
			require.Equal(t, slices.Repeat(word[:1], lanes), word[:lanes])
		}
		out := junk(3)
		s = steps(s, &swaps, 0)
		out.setUnreduced(0, &s.X2)
		out.setUnreduced(1, &s.Z2)
		return out
	}
	b.comb = func(table *combTable, w windows) [2]numbers {
		out := [2]numbers{junk(4), junk(5)}
		for l := range lanes {
			s := asmproof.Neutral()
			for i, row := range table {
				require.Less(t, w[i][l], uint8(32))
				s = s.Add(int(w[i][l]), func(point, coordinate int) field.Element {
					return row[coordinate].element(point)
				})
			}
			out[0].setUnreduced(l, &s.Z)
			out[1].setUnreduced(l, &s.Y)
		}
		return out
	}
	return b
}

func steps(s asmproof.Montgomery, swaps *numbers, l int) asmproof.Montgomery {
	for t := 254; t >= 0; t-- {
		s = s.Step(swaps[t/64][l]>>(t%64)&1 == 1)
	}
	return s
}

// element returns the low 255 bits of lane l.
func (n *numbers) element(l int) (e field.Element) {
	var b [32]byte
	n.get(l, &b)
	e.SetBytes(b[:])
	return e
}

func (n *numbers) setUnreduced(l int, e *field.Element) {
	n.set(l, new(encode(new(big.Int).Add(decode([32]byte(e.Bytes())), prime))))
}

func junk(seed byte) (n numbers) {
	for l, b := range random(seed, maxLanes) {
		n.set(l, &b)
	}
	return n
}

// This tests the Go code around the kernels on every CPU, and the proofs' formulas with it.
func TestFormulasAsKernels(t *testing.T) {
	points := slices.Concat(random(15, 17), boundary()[:41])
	scalars := slices.Concat(random(16, len(points)-32), everyWindow())
	want, wantBase := references(t, scalars, points)
	for lanes, few := range map[int]int{8: 1, 4: 2} {
		b := formulas(t, lanes, few)
		for n := range 2*lanes + 2 {
			require.Equal(t, want[:n], b.mult(scalars[:n], points[:n]), "batch of %d in %d lanes", n, lanes)
			require.Equal(t, wantBase[:n], b.baseMult(scalars[:n]), "batch of %d in %d lanes", n, lanes)
		}
		require.Equal(t, want, b.mult(scalars, points))
		require.Equal(t, wantBase, b.baseMult(scalars))
		for i := range want {
			require.Equal(t, want[i:i+1], b.mult(scalars[i:i+1], points[i:i+1]), "case %d alone", i)
		}
	}
}
