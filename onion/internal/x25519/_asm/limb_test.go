package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestABrokenBoundStopsTheGenerator(t *testing.T) {
	get := func(shape element) element { return variable{frame, shape}.get() }
	wide, narrow := ifma{}, avx2{}
	product := variable{frame, narrow.productShape()}
	for want, f := range map[string]func(){
		"a sum can overflow":            func() { word(frame).plus(constant(1)) },
		"a difference can be negative":  func() { sub(narrow, small(narrow, 0), get(narrow.factorShape())) },
		"a factor can exceed 32 bits":   func() { a := get(narrow.factorShape()); narrow.mul(a, add(a, a)) },
		"a factor can exceed 52 bits":   func() { wide.square(get(wide.productShape())) },
		"a product can exceed 52 bits":  func() { constant(0).plusWhole(constant(1<<26), constant(1<<26)) },
		"stray bits can reach a result": func() { a := get(wide.factorShape()); add(a, a) },
		"a stored limb is too large":    func() { product.set(get(narrow.factorShape())) },
	} {
		require.PanicsWithValue(t, "limb bound violated: "+want, func() { assemble(wide.machine(), f) })
	}
}
