package asmproof

import "fmt"

// The arguments are those of backEnd in package x25519. Its type numbers is four
// words, each of which has sixteen lanes.
const (
	wordStride  = 16
	numbersSize = 4 * wordStride

	ladderSteps = 255
	combRows    = 51
)

// element returns the low so many bits of the number whose first word is at first.
func (r *region) element(first, batch, bits int) (z Element) {
	for w := range 4 {
		word := r.get(first+w*wordStride, batch).bits(0, min(64, bits-64*w), 0)
		z = plus(z, shifted(word.poly, 64*w))
	}
	return z
}

func (r *region) expect(first, batch int, want Element) {
	need(equal(r.element(first, batch, 256), want), "a result is not as specified")
}

// withBit returns a word of which only one bit is known.
func withBit(place, bit int) *value {
	x := unknown(ones(64))
	others := or(x.bits(0, place, 0), x.bits(place+1, 64, place+1))
	return or(others, constant(uint64(bit)<<place))
}

func anyMontgomery() Montgomery { return Montgomery{random(), random(), random(), random(), random()} }

// ladder claims that each lane of one or two groups starts from the low 255 bits
// of its u, takes a step for each of bits 254 to 0 of its swaps, and returns
// x2 + z2 and x2 − z2.
func (limbs layout) ladder(f *function) {
	limbs.ladderGroups(f, 1)
	limbs.ladderGroups(f, 2)
}

func (limbs layout) ladderGroups(f *function, groups int) {
	encode := func(states []Montgomery) (vs []variable) {
		for _, s := range states[:groups] {
			kept := []Element{s.X1, plus(s.X2, s.Z2), minus(s.X2, s.Z2), plus(s.X3, s.Z3), minus(s.X3, s.Z3)}
			for _, e := range kept {
				vs = append(vs, variable{element: &e, factor: true})
			}
		}
		return vs
	}
	lanes := f.unit.lanes
	out, u, swaps := output(2*numbersSize, 8), input(numbersSize, 8), input(numbersSize, 8)
	var start []Montgomery
	for group := range groups {
		for w := range 4 {
			u.put(w*wordStride+group*lanes, lanes, unknown(ones(64)))
		}
		start = append(start, StartLadder(u.element(group*lanes, lanes, 255)))
	}
	m := newMachine(f, general{region: out}, general{region: u}, general{region: swaps}, general{n: uint64(groups - 1)})
	p := loop{layout: limbs, batch: lanes}
	p.enter(m, "loop2", encode(start))

	states := [2]Montgomery{anyMontgomery(), anyMontgomery()}
	before := encode(states[:])
	for t := ladderSteps - 1; t >= 0; t-- {
		for group := groups - 1; group >= 0; group-- {
			p.turn(fmt.Sprint("bit ", t, " of group ", group), before, 2, func(swap int) []variable {
				swaps.put(t/64*wordStride+group*lanes, lanes, withBit(t%64, swap))
				after := states
				after[group] = states[group].Step(swap == 1)
				return encode(after[:])
			})
			clear(swaps.cells)
		}
	}
	p.leave(before, func() {
		for group, s := range states[:groups] {
			out.expect(group*lanes, lanes, plus(s.X2, s.Z2))
			out.expect(numbersSize+group*lanes, lanes, minus(s.X2, s.Z2))
		}
	})
}

// single claims the same steps for one point, and that it returns x2 and z2. The
// caller must give it the [Montgomery.Lanes] of a state, and the swaps in every lane.
func (limbs layout) single(f *function) {
	lanes := f.unit.lanes
	encode := func(s Montgomery) (vs []variable) {
		for _, vector := range s.Lanes() {
			for _, e := range vector[:lanes] {
				vs = append(vs, variable{element: e})
			}
		}
		return vs
	}
	out, in, swaps := output(numbersSize, 8), input(2*numbersSize, 8).randomize(), input(numbersSize, 8)
	var given []variable
	for n := range 2 * lanes {
		given = append(given, variable{element: new(in.element(n/lanes*numbersSize+n%lanes, 1, 255))})
	}
	p := loop{layout: limbs, batch: 1}
	p.enter(newMachine(f, general{region: out}, general{region: in}, general{region: swaps}), "loop1", given)

	s := anyMontgomery()
	for t := ladderSteps - 1; t >= 0; t-- {
		p.turn(fmt.Sprint("bit ", t), encode(s), 2, func(swap int) []variable {
			for l := range lanes {
				swaps.put(t/64*wordStride+l, 1, withBit(t%64, swap))
			}
			return encode(s.Step(swap == 1))
		})
		clear(swaps.cells)
	}
	p.leave(encode(s), func() {
		out.expect(0, 1, s.X2)
		out.expect(1, 1, s.Z2)
	})
}

// comb claims, for any table and any windows under 32, that each lane starts from
// the neutral point, adds the point of each row that its window names, and returns
// Z and Y.
func (limbs layout) comb(f *function) {
	encode := func(s Edwards) []variable {
		return []variable{{element: &s.X}, {element: &s.Y}, {element: &s.Z}, {element: &s.T, factor: true}}
	}
	lanes := f.unit.lanes
	out, windows := output(2*numbersSize, 8), input(combRows*wordStride, 1)
	table := input(combRows*3*numbersSize, 8).randomize()
	m := newMachine(f, general{region: out}, general{region: table}, general{region: windows})
	p := loop{layout: limbs, batch: lanes}
	p.enter(m, "loop1", encode(Neutral()))

	s := Edwards{random(), random(), random(), random()}
	for row := range combRows {
		p.turn(fmt.Sprint("row ", row), encode(s), 32, func(window int) []variable {
			windows.put(row*wordStride, lanes, constant(uint64(window)))
			return encode(s.Add(window, func(point, coordinate int) Element {
				return table.element((3*row+coordinate)*numbersSize+point, 1, 255)
			}))
		})
		clear(windows.cells)
	}
	p.leave(encode(s), func() {
		out.expect(0, lanes, s.Z)
		out.expect(numbersSize, lanes, s.Y)
	})
}
