// Package asmproof proves the assembly kernels right for all inputs, from their
// text. Only tests use it. docs/kernels.md says what is proved and what is trusted.
//
// It runs a function from its entry to its RET, on values that stand for all
// inputs at once. Read it in this order:
//
//   - rfc.go has the formulas, and the tests in x25519_test.go and sha256_test.go
//     say how each kernel must follow them.
//   - value.go and bits.go are the values, and field.go the numbers under them.
//   - parse.go, machine.go, scalar.go and vector.go run instructions on values.
//   - loop.go proves a kernel's main loop by induction.
package asmproof

import "errors"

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
