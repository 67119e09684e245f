package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	vectorSize  = 64
	elementSize = 5 * vectorSize
)

// A looseVar is memory for a loose element with limbs of at most productMax,
// and a tightVar memory for a tight one. Stores check the bound and loads
// assume it, so it holds by induction round a loop.
type (
	looseVar operand.Mem
	tightVar operand.Mem
)

func load(m operand.Mem, i int) reg.VecVirtual {
	r := asm.ZMM()
	asm.VMOVDQU64(m.Offset(i*vectorSize), r)
	return r
}

func (v looseVar) get() (z loose) {
	for i := range z {
		z[i] = limb{load(operand.Mem(v), i), productMax}
	}
	return z
}

func (v looseVar) set(a loose) {
	for i := range a {
		check(a[i].max <= productMax, "a stored limb is too large")
		asm.VMOVDQU64(a[i].reg, operand.Mem(v).Offset(i*vectorSize))
	}
}

func (v tightVar) get() (z tight) {
	for i := range z {
		z[i] = load(operand.Mem(v), i)
	}
	return z
}

func (v tightVar) set(a tight) {
	for i := range a {
		asm.VMOVDQU64(a[i], operand.Mem(v).Offset(i*vectorSize))
	}
}

// export stores a for Go to read, without the bits that the multiplier ignores.
func (v tightVar) export(a tight) {
	mask := broadcast(mask52)
	for i := range 4 {
		asm.VPANDQ(mask, a[i], a[i])
	}
	v.set(a)
}

// pool has the constants emitted so far. They live in memory because the
// scheduler makes better use of the registers.
var pool = map[uint64]operand.Mem{}

// broadcast returns a new register with c in every lane.
func broadcast(c uint64) reg.VecVirtual {
	if _, ok := pool[c]; !ok {
		pool[c] = asm.ConstData(fmt.Sprintf("const%x", c), operand.U64(c))
	}
	r := asm.ZMM()
	asm.VPBROADCASTQ(pool[c], r)
	return r
}

// pointer returns the memory that the named argument points to.
func pointer(name string) operand.Mem {
	return operand.Mem{Base: asm.Load(asm.Param(name), asm.GP64())}
}

// A frame hands out stack space that is aligned to cache lines, which Go's
// stacks are not.
type frame struct {
	next operand.Mem
	left int
}

func newFrame(elements int) *frame {
	base := asm.GP64()
	asm.LEAQ(asm.AllocLocal(elements*elementSize+vectorSize).Offset(vectorSize-1), base)
	asm.ANDQ(operand.I8(-vectorSize), base)
	return &frame{operand.Mem{Base: base}, elements}
}

func (f *frame) element() operand.Mem {
	if f.left--; f.left < 0 {
		panic("the frame is too small")
	}
	m := f.next
	f.next = m.Offset(elementSize)
	return m
}

func (f *frame) loose() looseVar { return looseVar(f.element()) }
func (f *frame) tight() tightVar { return tightVar(f.element()) }

// countDown emits body for counter − 1, counter − 2, … 0. It is the only source
// of branches.
func countDown(counter reg.Register, body func()) {
	asm.Label("loop")
	asm.DECQ(counter)
	body()
	asm.TESTQ(counter, counter)
	asm.JNZ(operand.LabelRef("loop"))
}

func counter(n uint32) reg.Register {
	r := asm.GP64()
	asm.MOVQ(operand.U32(n), r)
	return r
}

func ret() {
	asm.VZEROUPPER()
	asm.RET()
}
