// Package asmproof proves the assembly kernels right for all inputs, from their
// text. Only tests use it. docs/kernels.md says what is proved and what is trusted.
//
// It runs a function from its entry to its RET, on values that stand for all
// inputs at once. Read it in this order:
//
//   - rfc.go, x25519.go and sha256.go say what each kernel must compute.
//   - value.go and bits.go are the values, and field.go the numbers under them.
//   - parse.go, machine.go, scalar.go and vector.go run instructions on values.
//   - loop.go proves a kernel's main loop by induction.
package asmproof

import "errors"

// claims has, for each kernel, how it uses the vector registers and what it does.
var claims = map[string]struct {
	unit  *vectorUnit
	prove func(*function)
}{
	"ladderIFMA":      {avx512, limbs52.ladder},
	"singleIFMA":      {avx512, limbs51.single},
	"combIFMA":        {avx512, limbs52.comb},
	"ladderAVX2":      {avx2, limbs25.ladder},
	"singleAVX2":      {avx2, limbs25.single},
	"combAVX2":        {avx2, limbs25.comb},
	"compressAVX512":  {avx512Words, proveCompress},
	"loadBlockAVX512": {avx512Words, proveLoadBlock},
	"storeSumsAVX512": {avx512Words, proveStoreSums},
}

// Prove returns nil if it can prove its claim about the named function of an
// assembly file. An error says where the proof stopped: the code may still be right.
func Prove(source, name string) error {
	return try(func() {
		claim, ok := claims[name]
		need(ok, "nothing is claimed of "+name)
		f := parse(source, claim.unit)[name]
		need(f != nil, "there is no function "+name)
		claim.prove(f)
	})
}

// A failure says why there is no proof. It travels as a panic from need to try.
type failure string

func need(ok bool, otherwise string) {
	if !ok {
		panic(failure(otherwise))
	}
}

func try(f func()) (err error) {
	defer func() {
		r := recover()
		if why, ok := r.(failure); ok {
			err = errors.New(string(why))
		} else if r != nil {
			panic(r)
		}
	}()
	f()
	return nil
}

// at runs f, and adds the place to its failure.
func at(place string, f func()) {
	err := try(f)
	if err != nil {
		panic(failure(place + ": " + err.Error()))
	}
}
