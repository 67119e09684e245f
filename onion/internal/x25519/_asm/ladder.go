package main

import "slices"

// step is one step of the Montgomery ladder, named as in RFC 7748, section 5.
// Between steps the state is x1, A, B = x2 ± z2 and C, D = x3 ± z3.
//
// The RFC swaps the two points before a step. Their sum comes out the same
// either way, so it is enough to choose which of them to double.
func step(f field, state []variable, swap *node) {
	x1, a, b, c, d := state[0].get(), state[1].get(), state[2].get(), state[3].get(), state[4].get()
	da := f.mul(d, a)
	aa := f.square(choose(f, swap, c, a))
	aaReady := f.ready(aa)
	bb := f.square(choose(f, swap, d, b))
	e, bbReady := f.ready(sub(f, aa, bb)), f.ready(bb)
	sum, diff := sumDiff(f, da, f.mul(c, b))
	g := f.ready(f.addScaled(aa, 121665, e))
	x2 := f.mul(aaReady, bbReady)
	diff = f.ready(f.square(diff))
	setSumDiff(f, state[1:], x2, f.mul(e, g))
	x3 := f.square(sum)
	setSumDiff(f, state[3:], x3, f.mul(diff, x1))
}

func setSumDiff(f field, to []variable, x, z element) {
	sum, diff := sumDiff(f, x, z)
	to[0].set(sum)
	to[1].set(diff)
}

// swapAt returns the condition that a lane of swaps has the bit that a general
// register names. It overwrites that register.
func swapAt(f layout, swaps, bit string) *node {
	var powers []uint64
	for i := range 64 {
		powers = append(powers, 1<<i)
	}
	scalar("MOVQ %s, R10", bit)
	scalar("ANDQ $-64, R10")
	scalar("ANDQ $63, %s", bit)
	scalar("LEAQ (%s)(R10*%d), R10", swaps, wordStride/64)
	scalar("LEAQ %s, R11", constantNode(powers).at)
	scalar("LEAQ (R11)(%s*8), R11", bit)
	return f.test(word(address{base: "R10"}), limb{node: loadWith("VPBROADCASTQ", "(R11)"), max: 1 << 63})
}

// genLadder emits the ladder for one or two groups of lanes. Two take turns, step
// by step, so that one starts to multiply while the other waits for its last
// carries.
//
// A loop with both groups' steps written out is a little faster, but spans more
// pages. On Zen 5 a few placements of those in physical memory make it three
// times slower, apparently because two of the pages evict each other from the
// instruction cache. Fewer pages make fewer such pairs.
func genLadder(f field) {
	shapes := slices.Repeat([]element{f.factorShape()}, 5)
	vectors := len(shapes) * len(shapes[0])
	function("ladder", 2*vectors, []string{"out", "u", "swaps", "second"}, func(arg []string) {
		out, u, swaps, second := arg[0], arg[1], arg[2], arg[3]
		state := variables(address{base: "R12"}, shapes...)

		// turns runs body n times for each group, from turn n − 1 down. It points
		// R12 at the group's state and R13 at its lanes of numbers, and puts the
		// turn in R9.
		turns := func(n int, numbers string, body func()) {
			scalar("MOVQ $%d, CX", n)
			scalar("SHLXQ %s, CX, CX", second)
			countDown(func() {
				scalar("SHRXQ %s, CX, R9", second)
				scalar("MOVQ CX, R13")
				scalar("ANDQ %s, R13", second)
				scalar("IMUL3Q $%d, R13, R12", vectors*vectorSize())
				scalar("ADDQ %s, R12", frame.base)
				scalar("IMUL3Q $%d, R13, R13", vectorSize())
				scalar("ADDQ %s, R13", numbers)
				body()
			})
		}
		numbers := address{base: "R13"}

		turns(1, u, func() {
			x1 := fromWords(f, loadWords(numbers))
			state[0].set(x1)
			state[1].set(small(f, 1))
			state[2].set(small(f, 1))
			setSumDiff(f, state[3:], x1, small(f, 1))
		})
		turns(255, swaps, func() { step(f, state, swapAt(f, numbers.base, "R9")) })
		turns(1, out, func() {
			storeWords(f, numbers, state[1].get())
			storeWords(f, numbers.plus(numbersSize), state[2].get())
		})
	})
}
