package main

// An element of GF(p), p = 2^255 − 19, is Σ limb[i]·2^offset[i], with an
// independent element in each lane.
type element []limb

// A layout is a way to keep elements in a kind of vector.
type layout interface {
	// offsets has each limb's offset, and then 255.
	offsets() []int
	// bias is a multiple of p whose limbs exceed those of any product.
	bias() []uint64
	// productShape bounds the results of mul.
	productShape() element

	// test returns a condition: that a has the one bit that is set in bit.
	test(a, bit limb) *node
	// choose returns a in the lanes where the condition holds, and b in the others.
	choose(condition *node, a, b limb) limb
}

// A field is one back end's arithmetic. Products can be added and subtracted.
// What is to be multiplied goes through ready first.
type field interface {
	layout
	machine() machine

	// factorShape bounds the results of ready.
	factorShape() element

	mul(a, b element) element
	square(a element) element
	ready(a element) element
	// addScaled returns the product a plus c times the factor b, for a small c.
	addScaled(a element, c uint64, b element) element

	// lookup returns a function that reads all of sixteen words, and gives each
	// lane the one that the low four bits of its index name.
	lookup(index limb) func(words address) limb

	genSingle()
}

// each returns the element of f(0), f(1) … with as many limbs as like.
func each(like element, f func(i int) limb) element {
	z := make(element, len(like))
	for i := range z {
		z[i] = f(i)
	}
	return z
}

func zeros(n int) element { return each(make(element, n), func(int) limb { return constant(0) }) }

// small returns the element that is n in every lane.
func small(f field, n uint64) element {
	z := zeros(len(f.productShape()))
	z[0] = constant(n)
	return z
}

func add(a, b element) element {
	return each(a, func(i int) limb { return a[i].plus(b[i]) })
}

func sub(f layout, a, b element) element {
	return each(a, func(i int) limb { return a[i].plus(constant(f.bias()[i])).minus(b[i]) })
}

// sumDiff returns a + b and a − b, ready to be multiplied.
func sumDiff(f field, a, b element) (sum, diff element) {
	sum, diff = make(element, len(a)), make(element, len(a))
	for i := range a {
		sum[i], diff[i] = a[i].plus(b[i]), a[i].plus(constant(f.bias()[i])).minus(b[i])
	}
	return f.ready(sum), f.ready(diff)
}

func choose(f field, condition *node, a, b element) element {
	return each(a, func(i int) limb { return f.choose(condition, a[i], b[i]) })
}

// A variable is memory for an element that goes round a loop. Stores check the
// bounds of its shape and loads assume them, so they hold by induction.
type variable struct {
	at    address
	shape element
}

func (v variable) get() element {
	return each(v.shape, func(i int) limb { return from(load(v.at.vector(i)), v.shape[i]) })
}

func (v variable) set(a element) {
	for i, l := range v.shape {
		check(a[i].max <= l.max && (l.stray || !a[i].stray), "a stored limb is too large")
		store(v.at.vector(i), a[i].node)
	}
}

// variables lays out one variable for each shape, from at on.
func variables(at address, shapes ...element) (vs []variable) {
	for _, shape := range shapes {
		vs, at = append(vs, variable{at, shape}), at.vector(len(shape))
	}
	return vs
}

// Go passes numbers as four 64-bit words, each of which has sixteen lanes.
const (
	wordStride  = 16 * 8
	numbersSize = 4 * wordStride
)

func loadWords(at address) element {
	return each(make(element, 4), func(i int) limb { return word(at.plus(i * wordStride)) })
}

// fromWords cuts the low 255 bits of four words into limbs.
func fromWords(f layout, words element) element {
	offset := f.offsets()
	return each(f.productShape(), func(i int) limb {
		at, shift, width := offset[i]/64, offset[i]%64, offset[i+1]-offset[i]
		z := words[at]
		if shift > 0 {
			z = z.shiftRight(shift)
		}
		if shift+width > 64 {
			z = z.or(words[at+1].shiftLeft(64 - shift))
		}
		return z.low(width)
	})
}

// storeWords writes a as a number under 2^256, which need not be the least.
func storeWords(f layout, at address, a element) {
	offset, top := f.offsets(), len(a)-1
	width := func(i int) int { return offset[i+1] - offset[i] }
	a = each(a, func(i int) limb {
		if a[i].stray {
			return a[i].low(52)
		}
		return a[i]
	})
	a[0], a[top] = a[0].plus(a[top].shiftRight(width(top)).times(constant(19))), a[top].low(width(top))
	for i := range top {
		a[i], a[i+1] = a[i].low(width(i)), a[i+1].plus(a[i].shiftRight(width(i)))
	}
	check(a[top].max <= ones(256-offset[top]), "a result can exceed 256 bits")

	for w := range 4 {
		z := constant(0)
		for i, l := range a {
			if shift := offset[i] - 64*w; shift >= 0 && shift < 64 {
				z = z.or(l.shiftLeft(shift))
			} else if shift < 0 && -shift < width(i) {
				z = l.shiftRight(-shift)
			}
		}
		store(at.plus(w*wordStride), z.node)
	}
}
