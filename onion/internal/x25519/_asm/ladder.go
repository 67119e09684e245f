package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A ladder is the state of eight Montgomery ladders, named as in RFC 7748,
// section 5.
type ladder struct {
	swaps                   operand.Mem
	x1, a, b, c, d          tightVar
	aa, bb, e, g, sum, dif  tightVar
	x2, z2, x3, aaLoose, da looseVar
}

const ladderElements = 16

// ladderAt lays out a ladder's state at m.
func ladderAt(m, swaps operand.Mem) *ladder {
	l, fr := &ladder{swaps: swaps}, frame{m, ladderElements}
	for _, v := range []*tightVar{&l.x1, &l.a, &l.b, &l.c, &l.d, &l.aa, &l.bb, &l.e, &l.g, &l.sum, &l.dif} {
		*v = fr.tight()
	}
	for _, v := range []*looseVar{&l.x2, &l.z2, &l.x3, &l.aaLoose, &l.da} {
		*v = fr.loose()
	}
	return l
}

// step emits one step of the ladder. Between steps the state is A, B = x2 ± z2
// and C, D = x3 ± z3.
//
// The RFC swaps the two points before a step. Their sum comes out the same
// either way, so it is enough to choose which of them to double.
func (l *ladder) step(bit reg.Register) {
	l.da.set(mul(l.d.get(), l.a.get()))

	swap := testBit(l.swaps, bit)
	aa := square(choose(swap, l.c.get(), l.a.get()))
	l.aaLoose.set(aa)
	l.aa.set(carry(aa))
	bb := square(choose(swap, l.d.get(), l.b.get()))
	l.e.set(carry(sub(l.aaLoose.get(), bb)))
	l.bb.set(carry(bb))

	cb := mul(l.c.get(), l.b.get())
	setSumDiff(l.sum, l.dif, l.da.get(), cb)

	l.g.set(carry(addScaled(l.aaLoose.get(), 121665, l.e.get())))
	l.x2.set(mul(l.aa.get(), l.bb.get()))
	l.dif.set(carry(square(l.dif.get())))
	z2 := mul(l.e.get(), l.g.get())
	l.z2.set(z2)
	setSumDiff(l.a, l.b, l.x2.get(), z2)

	l.x3.set(square(l.sum.get()))
	z3 := mul(l.x1.get(), l.dif.get())
	setSumDiff(l.c, l.d, l.x3.get(), z3)
}

func setSumDiff(plus, minus tightVar, x, z loose) {
	sum, dif := sumDiff(x, z)
	plus.set(sum)
	minus.set(dif)
}

// testBit returns the mask of the lanes whose 256-bit number has the given bit.
func testBit(words operand.Mem, bit reg.Register) reg.OpmaskVirtual {
	offset, count, word, k := asm.GP64(), asm.ZMM(), asm.ZMM(), asm.K()
	asm.MOVQ(bit, offset)
	asm.ANDQ(operand.I8(-64), offset) // word bit/64 is at byte 64·(bit/64)
	asm.VMOVDQU64(words.Idx(offset, 1), word)
	asm.VPBROADCASTQ(bit, count)
	asm.VPRORVQ(count, word, word)
	asm.VPTESTMQ(broadcast(1), word, k)
	return k
}

// genLadder emits the ladder for one or two groups of eight lanes. Two take
// turns, step by step, so that one starts to multiply while the other waits for
// its last carries.
//
// A loop with both groups' steps written out is 4% faster, but spans four pages.
// On Zen 5 a few placements of those in physical memory make it three times
// slower, apparently because two of the pages evict each other from the
// instruction cache. Fewer pages make fewer such pairs.
func genLadder() {
	const stateSize, swapsSize = ladderElements * elementSize, 4 * vectorSize
	function("ladder", 0, "func(out, u, swaps *uint64, second uint64)")
	states, u, swaps := newFrame(2*ladderElements).next, pointer("u"), pointer("swaps")
	second := asm.Load(asm.Param("second"), asm.GP64())

	for i := range 2 {
		// An element from Go has no stray bits, so it is both tight and loose.
		l, x1 := ladderAt(states.Offset(i*stateSize), swaps), u.Offset(i*elementSize)
		l.x1.set(tightVar(x1).get())
		l.x2.set(small(1))
		l.z2.set(small(0))
		setSumDiff(l.a, l.b, l.x2.get(), l.z2.get())
		setSumDiff(l.c, l.d, looseVar(x1).get(), small(1))
	}

	turn := counter(255)
	asm.SHLXQ(second, turn, turn)
	countDown(turn, func() {
		bit, group := asm.GP64(), asm.GP64()
		asm.SHRXQ(second, turn, bit)
		asm.MOVQ(turn, group)
		asm.ANDQ(second, group)
		ladderAt(index(states, group, stateSize), index(swaps, group, swapsSize)).step(bit)
	})

	out := pointer("out")
	for i := range 2 {
		l := ladderAt(states.Offset(i*stateSize), swaps)
		exportFraction(out.Offset(i*2*elementSize), l.x2.get(), l.z2.get())
	}
	ret()
}

// index returns entry i of the array at m.
func index(m operand.Mem, i reg.Register, size uint32) operand.Mem {
	base := asm.GP64()
	asm.IMUL3Q(operand.U32(size), i, base)
	asm.ADDQ(m.Base, base)
	return operand.Mem{Base: base, Disp: m.Disp}
}

func exportFraction(out operand.Mem, num, den loose) {
	tightVar(out).export(carry(num))
	tightVar(out.Offset(elementSize)).export(carry(den))
}
