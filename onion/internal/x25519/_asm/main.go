// Command _asm writes the assembly of package x25519. Run it with go generate in
// that package, whose kernel_amd64.go declares and describes the functions.
//
// Read limb.go first: it works out the bound of every value, and stops if one
// could overflow. field.go, ifma.go, ifma51.go and avx2.go build field arithmetic
// on it, and ladder.go, single.go and comb.go build the scalar multiplications on
// that. The rest turns their values into instructions.
package main

import (
	"log"
	"os"
)

func main() {
	for name, f := range map[string]field{"../ifma_amd64.s": ifma{}, "../avx2_amd64.s": avx2{}} {
		source := assemble(f.machine(), func() {
			genLadder(f)
			genComb(f)
			f.genSingle()
		})
		if err := os.WriteFile(name, []byte(source), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
