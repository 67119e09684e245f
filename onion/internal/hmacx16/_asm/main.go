// Command _asm writes the AVX-512 assembly of package hmacx16. Run it with go
// generate in that package.
//
// A vector holds one 32-bit word of sixteen independent hashes. The functions
// are declared and described in ../kernel_amd64.go. None of them branches.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const vectorSize = 64

type vector = reg.VecVirtual

func main() {
	build.ConstraintExpr("!purego")
	genTransposes()
	genCompress()
	build.Generate()
}

// pointer returns the memory that the named argument points to.
func pointer(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
}

// load reads n vectors that start stride bytes apart.
func load(m operand.Mem, n, stride int) []vector {
	vs := make([]vector, n)
	for i := range vs {
		vs[i] = build.ZMM()
		build.VMOVDQU32(m.Offset(i*stride), vs[i])
	}
	return vs
}

func store(m operand.Mem, vs []vector) {
	for i, v := range vs {
		build.VMOVDQU32(v, m.Offset(i*vectorSize))
	}
}

func clone(v vector) vector {
	r := build.ZMM()
	build.VMOVDQA32(v, r)
	return r
}

// table emits the read-only words word(0) to word(n − 1).
func table(name string, n int, word func(i int) uint32) operand.Mem {
	m := build.GLOBL(name, build.RODATA|build.NOPTR)
	for i := range n {
		build.DATA(4*i, operand.U32(word(i)))
	}
	return m
}

func ret() {
	build.VZEROUPPER()
	build.RET()
}
