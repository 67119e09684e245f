package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// genSingle emits the ladder for one point. Here the lanes hold the different
// products of one step, so that a step is two multiplications, one after the
// other. The names are those of RFC 7748, section 5, with S, T = DA ± CB and
// G = BB + 121666·E, which is the RFC's AA + 121665·E.
//
// The RFC's z3 = u·T² would take a third multiplication. So the state also has
// u·x3 and u·z3, from which a step gets u·S and u·T beside S and T.
func genSingle() {
	const o = 8 // the index that picks zero

	function("ladderSingle", attr.NOSPLIT, "func(state, swaps *uint64)")
	at, swaps := pointer("state"), pointer("swaps")
	state := looseVar(at).get() // x2, z2, x3, z3, u·x3, u·z3

	bit := counter(255)
	countDown(bit, func() {
		// A, B, C, D, u·C, u·D
		v := carry(sub(
			add(state.pick(0, 0, 2, 2, 4, 4, o, o), state.pick(1, o, 3, o, 5, o, o, o)),
			state.pick(o, 1, o, 3, o, 5, o, o)))

		// AA, BB, DA, CB, u·DA, u·CB. As in ladder.go, a swap only chooses which
		// point to double, so swaps has bits in lanes 0 and 1 alone.
		swap, toCD := testBit(swaps, bit), vector(2, 3, o, o, o, o, o, o)
		left, right := vector(0, 1, 3, 2, 5, 4, o, o), vector(0, 1, 0, 1, 0, 1, o, o)
		asm.VMOVDQA64(toCD, swap, left)
		asm.VMOVDQA64(toCD, swap, right)
		p := mul(v.permute(left), v.permute(right))

		// G, E, S, T, u·S, u·T, AA, BB
		v = carry(addScaledLoose(
			p.pick(1, o, 3, o, 5, o, o, o),
			limb{vector(121666, 1, 1, 1, 1, 1, 1, 1), 121666},
			sub(p.pick(0, 0, 2, 2, 4, 4, 0, 1), p.pick(1, 1, o, 3, o, 5, o, o))))

		// AA·BB, E·G, S·S, T·uT, S·uS, uT·uT
		next := mul(v.permute(vector(6, 1, 2, 3, 2, 5, o, o)), v.permute(vector(7, 0, 2, 5, 4, 5, o, o)))
		for i := range next {
			check(next[i].max <= state[i].max, "the state can grow")
			asm.VMOVDQA64(next[i].reg, state[i].reg)
		}
	})

	tightVar(at).export(carry(state))
	ret()
}

// addScaledLoose returns a + c·b for a small c, and overwrites a's registers.
func addScaledLoose(a loose, c limb, b loose) loose {
	z := append(a[:], zero())
	for i := 4; i >= 0; i-- {
		z[i].addLo(b[i], c)
		z[i+1].addHi(b[i], c)
		z[i+1].addWhole(b[i].shiftRight(52), c)
	}
	z[0].addWhole(z[5], constant(608))
	return loose(z)
}

// pick returns the given lanes of a.
func (a loose) pick(lanes ...uint64) loose {
	index, zeros := vector(lanes...), zero().reg
	for i := range a {
		a[i].reg = permute(a[i].reg, zeros, index)
	}
	return a
}

// permute returns the lanes of a that index names.
func (a tight) permute(index reg.VecVirtual) tight {
	zeros := zero().reg
	for i := range a {
		a[i] = permute(a[i], zeros, index)
	}
	return a
}

// permute picks among the sixteen lanes of two registers.
func permute(low, high, index reg.VecVirtual) reg.VecVirtual {
	r := asm.ZMM()
	asm.VMOVDQA64(low, r)
	asm.VPERMT2Q(high, index, r)
	return r
}

// vectors counts the tables that vector has emitted.
var vectors int

// vector returns a new register with a constant for each lane.
func vector(lanes ...uint64) reg.VecVirtual {
	vectors++
	m := asm.StaticGlobal(fmt.Sprint("vector", vectors))
	asm.DataAttributes(attr.RODATA | attr.NOPTR)
	for _, c := range lanes {
		asm.AppendDatum(operand.U64(c))
	}
	return load(m, 0)
}
