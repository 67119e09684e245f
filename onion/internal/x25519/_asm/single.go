package main

// The ladders here are for one point. Their lanes hold the different products of
// one step. The names are those of RFC 7748, section 5, with S, T = DA ± CB. As
// in ladder.go, a swap only chooses which point to double.

// single emits what they share: a loop that takes the state through a step for
// each bit, with a second element that does not change.
func single(f field, step func(state, fixed element, swap *node) element) {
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

// With six lanes a step is two multiplications. The RFC's z3 = u·T² would take a
// third, so the state also has u·x3 and u·z3, from which a step gets u·S and u·T.
func (f ifma) genSingle() {
	const o = 8 // the index that picks zero
	permute := func(a element, index limb) element {
		return each(a, func(i int) limb {
			zero := constant(0)
			return from(instruction("VPERMT2Q", "", zero.node, index.node, a[i].node), a[i], zero)
		})
	}
	pick := func(a element, lanes ...uint64) element { return permute(a, constant(lanes...)) }

	single(f, func(state, _ element, swap *node) element {
		// A, B, C, D, u·C, u·D
		v := f.ready(sub(f,
			add(pick(state, 0, 0, 2, 2, 4, 4, o, o), pick(state, 1, o, 3, o, 5, o, o, o)),
			pick(state, o, 1, o, 3, o, 5, o, o)))

		// AA, BB, DA, CB, u·DA, u·CB
		p := f.mul(
			permute(v, f.choose(swap, constant(2, 3, 3, 2, 5, 4, o, o), constant(0, 1, 3, 2, 5, 4, o, o))),
			permute(v, f.choose(swap, constant(2, 3, 0, 1, 0, 1, o, o), constant(0, 1, 0, 1, 0, 1, o, o))))

		// G = BB + 121666·E, E, S, T, u·S, u·T, AA, BB
		z := append(pick(p, 1, o, 3, o, 5, o, o, o), constant(0))
		b, c := sub(f, pick(p, 0, 0, 2, 2, 4, 4, 0, 1), pick(p, 1, 1, o, 3, o, 5, o, o)), constant(121666, 1, 1, 1, 1, 1, 1, 1)
		for i := 4; i >= 0; i-- {
			z[i] = z[i].plusLo(b[i].low52(), c)
			z[i+1] = z[i+1].plusHi(b[i].low52(), c).plusWhole(b[i].shiftRight(52), c)
		}
		z[0] = z[0].plusWhole(z[5], constant(608))
		v = f.ready(z[:5])

		// AA·BB, E·G, S·S, T·uT, S·uS, uT·uT
		return f.mul(pick(v, 6, 1, 2, 3, 2, 5, o, o), pick(v, 7, 0, 2, 5, 4, 5, o, o))
	})
}
