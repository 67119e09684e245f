package main

// avx2 is the field on four lanes of AVX2, with ten limbs that have 26 and 25
// bits in turn. Products are carried, which leaves room to multiply their sums
// and differences as they are.
type avx2 struct{}

func (avx2) machine() machine {
	// With so few registers, any reordering costs more in spills than it gains.
	return machine{name: "AVX2", lanes: 4, registers: 16, lookahead: 1, prefix: "Y", move: "VMOVDQU"}
}

func (avx2) offsets() []int { return []int{0, 26, 51, 77, 102, 128, 153, 179, 204, 230, 255} }

// width is that of limb i.
func width(i int) int { return 26 - i%2 }

// bias is 2p.
func (avx2) bias() (b []uint64) {
	for i := range 10 {
		b = append(b, 2*ones(width(i)))
	}
	b[0] -= 2 * 18
	return b
}

func (avx2) productShape() element {
	return each(make(element, 10), func(i int) limb { return limb{max: 1<<width(i) + 1<<18} })
}

func (f avx2) factorShape() element {
	p := f.productShape()
	return each(p, func(i int) limb { return limb{max: p[i].max + f.bias()[i]} })
}

func (avx2) ready(a element) element { return a }

// A sum adds up limbs. The zero sum is empty.
type sum struct{ limb }

func (s *sum) add(a limb) {
	if s.node != nil {
		a = s.plus(a)
	}
	s.limb = a
}

// multiples makes each multiple of a's limbs when it is first needed.
func multiples(a element) func(i int, c uint64) limb {
	var made [10][2*19 + 1]limb // by i and c
	return func(i int, c uint64) limb {
		switch {
		case c == 1:
			return a[i]
		case made[i][c].node != nil:
			return made[i][c]
		case c == 2:
			made[i][c] = a[i].plus(a[i])
		default:
			made[i][c] = a[i].times(constant(c))
		}
		return made[i][c]
	}
}

// wrap is the weight of limb i times limb j in column (i + j) mod 10, as
// 2^255 = 19 mod p. Two odd limbs weigh twice that, since both offsets are rounded up.
func wrap(i, j int) uint64 {
	if i+j >= 10 {
		return 19
	}
	return 1
}

// column returns the columns of a·b. Of the two, a may be the greater.
func column(a, b element) func(k int) limb {
	multiple := multiples(b)
	return func(k int) limb {
		var parity [2]sum
		for i := range 10 {
			j := (k - i + 10) % 10
			parity[i%2].add(a[i].times(multiple(j, wrap(i, j))))
		}
		if k%2 == 0 { // then i and j are odd together
			parity[0].add(parity[1].limb)
		}
		return parity[0].plus(parity[1].limb)
	}
}

func (avx2) mul(a, b element) element { return carry(column(a, b)) }

func (avx2) square(a element) element {
	multiple := multiples(a)
	return carry(func(k int) limb {
		var z sum
		for i := range 10 {
			j := (k - i + 10) % 10
			if j < i {
				continue
			}
			left, right := uint64(1), wrap(i, j)
			if i != j {
				left = 2
			}
			if i%2 == 1 && j%2 == 1 {
				right *= 2
			}
			z.add(multiple(i, left).times(multiple(j, right)))
		}
		return z.limb
	})
}

// first is the column that carry starts from. It ends two further on, so from
// here the slow carry out of limb 9 is not among those that the next product waits for.
const first = 4

// carry carries each column into the next as they are made, once round and a
// little further.
func carry(column func(k int) limb) element {
	z := make(element, 10)
	pass := func(from int) limb {
		over := z[from].shiftRight(width(from))
		z[from] = z[from].low(width(from))
		switch {
		case from < 9:
			return over
		case over.max <= ones(32):
			return over.times(constant(19))
		}
		return over.shiftLeft(4).plus(over.plus(over).plus(over))
	}
	z[first] = column(first)
	for i := first; i <= first+10; i++ {
		next := (i + 1) % 10
		if z[next].node == nil {
			z[next] = column(next)
		}
		z[next] = z[next].plus(pass(i % 10))
	}
	return z
}

func (avx2) addScaled(a element, c uint64, b element) element {
	return carry(func(k int) limb { return b[k].times(constant(c)).plus(a[k]) })
}

func (avx2) test(a, bit limb) *node { return instruction("VPCMPEQQ", "", bit.node, a.and(bit).node) }

func (avx2) choose(condition *node, a, b limb) limb {
	return from(instruction("VPBLENDVB", "", condition, a.node, b.node), a, b)
}

// lookup picks in each of four vectors by bits 0 and 1, and among those by bits 2 and 3.
func (f avx2) lookup(index limb) func(address) limb {
	half := index.low(2).shiftLeft(1)
	halves := half.or(half.shiftLeft(32)).or(constant(1 << 32))
	odd, upper := f.test(index, constant(4)), f.test(index, constant(8))
	return func(words address) limb {
		pick := func(i int) limb { return permute(word(words.vector(i)), halves) }
		return f.choose(upper, f.choose(odd, pick(3), pick(2)), f.choose(odd, pick(1), pick(0)))
	}
}

// permute moves whole lanes. For a lane to get lane l, its index has 2l in the
// low half and 2l + 1 in the high half.
func permute(a, index limb) limb { return from(instruction("VPERMD", "", a.node, index.node), a) }
