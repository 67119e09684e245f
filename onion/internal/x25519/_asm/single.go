package main

// The ladders here are for one point. Their lanes hold the different products of
// one step. The names are those of RFC 7748, section 5, with S, T = DA ± CB. As
// in ladder.go, a swap only chooses which point to double.

// single emits what they share: a loop that takes the state through a step for
// each bit, with a second element that does not change.
func single(f layout, step func(state, fixed element, swap *node) element) {
	shape := f.productShape()
	function("single", 2*len(shape), []string{"out", "in", "swaps"}, func(arg []string) {
		vs := variables(frame, shape, shape)
		state, fixed := vs[0], vs[1]
		in := address{base: arg[1]}
		state.set(fromWords(f, loadWords(in)))
		fixed.set(fromWords(f, loadWords(in.plus(numbersSize))))
		scalar("MOVQ $255, CX")
		countDown(func() {
			scalar("MOVQ CX, R9")
			swap := swapAt(f, arg[2], "R9")
			state.set(step(state.get(), fixed.get(), swap))
		})
		storeWords(f, address{base: arg[0]}, state.get())
	})
}

// With four lanes a step is a multiplication, a squaring and a multiplication,
// much as Hisil, Egrice and Yassi arrange it.
func (f avx2) genSingle() {
	lanes := func(l ...uint64) limb {
		for i := range l {
			l[i] = 2*l[i] | (2*l[i]+1)<<32
		}
		return constant(l...)
	}
	// blend has b in the lanes whose bit is set, and a in the others.
	blend := func(a, b limb, lanes int) limb {
		halves := 0
		for l := range 4 {
			halves |= (lanes >> l & 1) * 3 << (2 * l)
		}
		return from(instruction("VPBLENDD", immediate(halves), b.node, a.node), a, b)
	}
	shuffle := func(a limb, order int) limb { return from(instruction("VPSHUFD", immediate(order), a.node), a) }
	const swapPairs, secondOfPairs = 0x4e, 0xee
	// sumDiff turns each pair of lanes into its sum and its difference.
	sumDiff := func(a element, i int) limb {
		return shuffle(a[i], swapPairs).plus(blend(a[i], constant(f.bias()[i]).minus(a[i]), 0b1010))
	}

	single(f, func(state, u element, swap *node) element {
		order := f.choose(swap, lanes(2, 3, 1, 0), lanes(0, 1, 3, 2))
		right := make(element, 10)
		left := inOrder(func(i int) limb {
			l := permute(sumDiff(state, i), order)                              // A, B, D, C
			right[i] = from(instruction("VPERM2I128", "$0", l.node, l.node), l) // A, B, A, B
			return l
		})
		p := f.mul(left, right)                                 // AA, BB, DA, CB
		h := inOrder(func(i int) limb { return sumDiff(p, i) }) // –, E, S, T
		q := f.square(h)

		// AA·BB, E·BB + 121666·E², S²·1, T²·u
		right = inOrder(func(i int) limb { return blend(shuffle(p[i], secondOfPairs), u[i], 0b1100) })
		left = inOrder(func(i int) limb { return blend(blend(p[i], h[i], 0b0010), q[i], 0b1100) })
		product := column(left, right)
		return carry(func(k int) limb { return q[k].times(constant(0, 121666, 0, 0)).plus(product(k)) })
	})
}

// inOrder is each, in the order in which carry finishes the limbs.
func inOrder(f func(i int) limb) element {
	z := make(element, 10)
	for i := range z {
		i = (first + 2 + i) % 10
		z[i] = f(i)
	}
	return z
}

// With seven lanes a step is two multiplications. The RFC's z3 = u·T² would take a
// third, so the state also has u·x3 and u·z3, from which a step gets u·S and u·T.
func (ifma) genSingle() {
	var f ifma51
	// Lanes 0 to 7 are an element's own. Above them, pick has zeros and pickSigned
	// has their negatives. VPERMT2Q overwrites the vector that it numbers first, so
	// lanes exchanges the two halves.
	const o, minus = 8, 8
	lanes := func(l ...uint64) limb {
		for i := range l {
			l[i] ^= 8
		}
		return constant(l...)
	}
	permute := func(own, above, index limb) limb {
		return from(instruction("VPERMT2Q", "", own.node, index.node, above.node), own, above)
	}
	pick := func(a element, index limb) element {
		return each(a, func(i int) limb { return permute(a[i], constant(0), index) })
	}
	pickSigned := func(a element, index limb) element {
		return each(a, func(i int) limb { return permute(a[i], constant(f.bias()[i]).minus(a[i]), index) })
	}

	single(f, func(state, _ element, swap *node) element {
		// The A and B of the point to double, then D, C, u·D, u·C, A, B
		x := f.choose(swap, lanes(2, 2, 2, 2, 4, 4, 0, 0), lanes(0, 0, 2, 2, 4, 4, 0, 0))
		z := f.choose(swap,
			lanes(3, minus+3, minus+3, 3, minus+5, 5, 1, minus+1),
			lanes(1, minus+1, minus+3, 3, minus+5, 5, 1, minus+1))
		v := f.ready(add(pick(state, x), pickSigned(state, z)))

		// AA, BB, DA, CB, u·DA, u·CB, 0, 0
		p := f.mul(v, pick(v, lanes(0, 1, 6, 7, 6, 7, o, o)))

		// AA, BB, S, T, u·S, u·T, 121666·E, E
		first, second := lanes(0, 1, 2, 2, 4, 4, 0, 0), lanes(7, 7, 3, minus+3, 5, minus+5, minus+1, minus+1)
		v = f.readyScaled(add(pick(p, first), pickSigned(p, second)), 1, 1, 1, 1, 1, 1, 121666, 1)

		// AA·BB, BB·E, S·S, T·uT, uS·S, uT·uT, 121666·E·E. The new z2 is lane 1 plus lane 6.
		p = f.mul(v, pick(v, lanes(1, 7, 2, 5, 2, 5, 7, o)))
		return add(p, pick(p, lanes(o, 6, o, o, o, o, o, o)))
	})
}
