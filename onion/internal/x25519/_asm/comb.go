package main

// The shapes of the table and the windows, as ../comb.go has them.
const (
	combRows    = 51
	combRowSize = 3 * numbersSize
	windowsSize = 16
)

// genComb emits the fixed-base multiplication: one mixed addition on
// edwards25519 for each window, and no doubling. The formulas are those of
// RFC 8032, section 5.1.4, with Z2 = 1. They are complete.
func genComb(f field) {
	product, factor := f.productShape(), f.factorShape()
	function("comb", 4*len(product), []string{"out", "table", "windows"}, func(arg []string) {
		out, row, windows := address{base: arg[0]}, address{base: arg[1]}, arg[2]
		sum := variables(frame, product, product, product, factor)
		x, y, z, t := sum[0], sum[1], sum[2], sum[3]
		x.set(small(f, 0))
		y.set(small(f, 1))
		z.set(small(f, 1))
		t.set(small(f, 0))

		scalar("MOVQ $%d, CX", combRows)
		countDown(func() {
			window := limb{node: loadWith("VPMOVZXBQ", "("+windows+")"), max: ones(8)}
			positive := f.test(window, constant(16))
			pick := f.lookup(f.choose(positive, window, window.xor(constant(15))))
			coordinate := func(c int) element {
				return each(make(element, 4), func(i int) limb { return pick(row.plus(c*numbersSize + i*wordStride)) })
			}

			// Negating a point swaps y + x with y − x, and negates C, which swaps
			// F with G.
			c := f.mul(t.get(), fromWords(f, coordinate(2)))
			plus, minus := sumDiff(f, y.get(), x.get())
			plus2, minus2 := coordinate(0), coordinate(1)
			a := f.mul(minus, fromWords(f, choose(f, positive, minus2, plus2)))
			z1 := z.get()
			dPlusC, dMinusC := sumDiff(f, add(z1, z1), c)
			b := f.mul(plus, fromWords(f, choose(f, positive, plus2, minus2)))
			z.set(f.mul(dMinusC, dPlusC))
			h, e := sumDiff(f, b, a)
			t.set(f.ready(f.mul(e, h)))
			x.set(f.mul(choose(f, positive, dMinusC, dPlusC), e))
			y.set(f.mul(choose(f, positive, dPlusC, dMinusC), h))

			scalar("ADDQ $%d, %s", combRowSize, row.base)
			scalar("ADDQ $%d, %s", windowsSize, windows)
		})

		// u = (1 + y)/(1 − y) = (Z + Y)/(Z − Y).
		storeWords(f, out, z.get())
		storeWords(f, out.plus(numbersSize), y.get())
	})
}
