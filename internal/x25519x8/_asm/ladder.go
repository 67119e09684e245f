package main

import (
	"fmt"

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

// step returns one step of the ladder, cut into stages that each fit in the
// registers. Between steps the state is A, B = x2 ± z2 and C, D = x3 ± z3.
//
// The RFC swaps the two points before a step. Their sum comes out the same
// either way, so it is enough to choose which of them to double.
func (l *ladder) step(bit reg.Register) []func() {
	var swap reg.OpmaskVirtual
	return []func(){
		func() { l.da.set(mul(l.d.get(), l.a.get())) },
		func() {
			swap = testBit(l.swaps, bit)
			aa := square(choose(swap, l.c.get(), l.a.get()))
			l.aaLoose.set(aa)
			l.aa.set(carry(aa))
		},
		func() {
			bb := square(choose(swap, l.d.get(), l.b.get()))
			l.e.set(carry(sub(l.aaLoose.get(), bb)))
			l.bb.set(carry(bb))
		},
		func() {
			cb := mul(l.c.get(), l.b.get())
			sum, dif := sumDiff(l.da.get(), cb)
			l.sum.set(sum)
			l.dif.set(dif)
		},
		func() { l.g.set(carry(addScaled(l.aaLoose.get(), 121665, l.e.get()))) },
		func() { l.x2.set(mul(l.aa.get(), l.bb.get())) },
		func() { l.dif.set(carry(square(l.dif.get()))) },
		func() {
			z2 := mul(l.e.get(), l.g.get())
			l.z2.set(z2)
			l.setPoint(l.a, l.b, l.x2.get(), z2)
		},
		func() { l.x3.set(square(l.sum.get())) },
		func() {
			z3 := mul(l.x1.get(), l.dif.get())
			l.setPoint(l.c, l.d, l.x3.get(), z3)
		},
	}
}

func (l *ladder) setPoint(plus, minus tightVar, x, z loose) {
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

// genLadder emits the ladder for the given number of groups of eight lanes.
// The groups take turns stage by stage, so that one multiplies while the other
// waits for its carries.
func genLadder(groups int) {
	function(fmt.Sprintf("ladder%d", 8*groups), 0, "func(out, u, swaps *uint64)")
	fr := newFrame(groups * ladderElements)
	u, swaps := pointer("u"), pointer("swaps")

	ladders := make([]*ladder, groups)
	for i := range ladders {
		l := &ladder{swaps: swaps.Offset(i * 4 * vectorSize)}
		for _, v := range []*tightVar{&l.x1, &l.a, &l.b, &l.c, &l.d, &l.aa, &l.bb, &l.e, &l.g, &l.sum, &l.dif} {
			*v = fr.tight()
		}
		for _, v := range []*looseVar{&l.x2, &l.z2, &l.x3, &l.aaLoose, &l.da} {
			*v = fr.loose()
		}
		// An element from Go has no stray bits, so it is both tight and loose.
		x1 := u.Offset(i * elementSize)
		l.x1.set(tightVar(x1).get())
		l.setPoint(l.a, l.b, small(1), small(0))
		l.setPoint(l.c, l.d, looseVar(x1).get(), small(1))
		ladders[i] = l
	}

	bit := counter(255)
	countDown(bit, func() {
		var steps [][]func()
		for _, l := range ladders {
			steps = append(steps, l.step(bit))
		}
		for stage := range steps[0] {
			for _, step := range steps {
				step[stage]()
			}
		}
	})

	out := pointer("out")
	for i, l := range ladders {
		exportFraction(out.Offset(i*2*elementSize), l.x2.get(), l.z2.get())
	}
	ret()
}

func exportFraction(out operand.Mem, num, den loose) {
	tightVar(out).export(carry(num))
	tightVar(out.Offset(elementSize)).export(carry(den))
}
