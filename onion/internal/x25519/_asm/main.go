// Command _asm writes the AVX-512 IFMA assembly of package x25519. Run it
// with go generate in that package.
//
// Read field.go first: it has the arithmetic and checks the limb bounds.
// ladder.go and comb.go build the two scalar multiplications from it, and
// schedule.go reorders the result for speed. The functions are declared and
// described in ../kernel_amd64.go.
package main

import (
	"flag"
	"os"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
)

// asm takes the instructions. avo's own global context allows no extra pass.
var asm = build.NewContext()

func main() {
	set := flag.NewFlagSet("_asm", flag.ExitOnError)
	flags := build.NewFlags(set)
	set.Parse(os.Args[1:])

	asm.ConstraintExpr("!purego")
	genMul()
	genSquare()
	genLadder()
	genComb()

	config := flags.Config()
	config.Passes = append([]pass.Interface{pass.FunctionPass(scheduleLoop)}, config.Passes...)
	os.Exit(build.Main(config, asm))
}

func function(name string, a attr.Attribute, signature string) {
	asm.Function(name)
	asm.Attributes(a)
	asm.SignatureExpr(signature)
}

func genMul() {
	function("mul", attr.NOSPLIT, "func(out, a, b *uint64)")
	z := mul(tightVar(pointer("a")).get(), tightVar(pointer("b")).get())
	tightVar(pointer("out")).export(carry(z))
	ret()
}

func genSquare() {
	function("square", attr.NOSPLIT, "func(out, a *uint64, n uint64)")
	a := tightVar(pointer("a")).get()
	countDown(asm.Load(asm.Param("n"), asm.GP64()), func() {
		for i, r := range carry(square(a)) {
			asm.VMOVDQA64(r, a[i])
		}
	})
	tightVar(pointer("out")).export(a)
	ret()
}
