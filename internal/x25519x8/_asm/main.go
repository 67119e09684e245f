// Command _asm writes the AVX-512 IFMA assembly of package x25519x8. Run it
// with go generate in that package.
//
// Read field.go first: it has the arithmetic and checks the limb bounds.
// ladder.go and comb.go build the two scalar multiplications from it. The
// functions are declared and described in ../kernel_amd64.go.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("!purego")
	genMul()
	genSquare()
	genLadder(1)
	genLadder(2)
	genComb()
	build.Generate()
}

func genMul() {
	build.TEXT("mul", build.NOSPLIT, "func(out, a, b *uint64)")
	f := newField()
	z := f.mul(tightVar(pointer("a")).get(), tightVar(pointer("b")).get())
	tightVar(pointer("out")).export(f.carry(z))
	ret()
}

func genSquare() {
	build.TEXT("square", build.NOSPLIT, "func(out, a *uint64, n uint64)")
	f := newField()
	a := tightVar(pointer("a")).get()
	countDown(build.Load(build.Param("n"), build.GP64()), func() {
		for i, r := range f.carry(f.square(a)) {
			build.VMOVDQA64(r, a[i])
		}
	})
	tightVar(pointer("out")).export(a)
	ret()
}
