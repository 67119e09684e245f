package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// genTransposes emits the conversions between bytes, with a row for each lane, and
// big-endian words, with a vector for each word.
func genTransposes() {
	const rowSize = 128
	zip := table("zip", 32, func(i int) uint32 { return uint32(i/2 + i%2*16) }) // words 0, 16, 1, 17 … of two vectors
	byteSwap := table("byteSwap", 16, func(i int) uint32 { return 0x00010203 + 0x04040404*uint32(i%4) })

	build.TEXT("loadBlockAVX512", build.NOSPLIT, "func(w *uint32, first *byte)")
	store(pointer("w"), transpose(load(pointer("first"), 16, rowSize), zip, byteSwap))
	ret()

	build.TEXT("storeSumsAVX512", build.NOSPLIT, "func(out *byte, s *uint32)")
	store(pointer("out"), transpose(load(pointer("s"), 8, vectorSize), zip, byteSwap))
	ret()
}

// transpose transposes a matrix with one row in each vector, and swaps the
// bytes of each word. Interleaving the two halves of the matrix rotates the bits
// of each word's index by one, so doing it log₂(rows) times swaps row and column.
func transpose(vs []vector, zipTable, swapTable operand.Mem) []vector {
	zip, half := load(zipTable, 2, vectorSize), len(vs)/2
	for rows := len(vs); rows > 1; rows /= 2 {
		var next []vector
		for i := range half {
			low, high := clone(vs[i]), vs[i]
			build.VPERMT2D(vs[half+i], zip[0], low)
			build.VPERMT2D(vs[half+i], zip[1], high)
			next = append(next, low, high)
		}
		vs = next
	}
	byteSwap := load(swapTable, 1, 0)[0]
	for _, v := range vs {
		build.VPSHUFB(byteSwap, v, v)
	}
	return vs
}
