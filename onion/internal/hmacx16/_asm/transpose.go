package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// A transposer converts between bytes, with a row for each lane, and big-endian
// words, with a vector for each word.
type transposer struct{ zip, byteSwap operand.Mem }

func newTransposer() transposer {
	return transposer{
		// Words 0, 16, 1, 17 … of a pair of vectors.
		zip:      table("zip", 32, func(i int) uint32 { return uint32(i/2 + i%2*16) }),
		byteSwap: table("byteSwap", 16, func(i int) uint32 { return 0x00010203 + 0x04040404*uint32(i%4) }),
	}
}

// transpose transposes a matrix with one row in each vector, and swaps the
// bytes of each word. Interleaving the two halves of the matrix rotates the bits
// of each word's index by one, so doing it log₂(rows) times swaps row and column.
func (t transposer) transpose(vs []vector) []vector {
	zip, half := load(t.zip, 2, vectorSize), len(vs)/2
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
	byteSwap := load(t.byteSwap, 1, 0)[0]
	for _, v := range vs {
		build.VPSHUFB(byteSwap, v, v)
	}
	return vs
}

func genLoadBlock(t transposer) {
	const rowSize = 128
	build.TEXT("loadBlockAVX512", build.NOSPLIT, "func(w *uint32, first *byte)")
	store(pointer("w"), t.transpose(load(pointer("first"), 16, rowSize)))
	ret()
}

func genStoreSums(t transposer) {
	build.TEXT("storeSumsAVX512", build.NOSPLIT, "func(out *byte, s *uint32)")
	store(pointer("out"), t.transpose(load(pointer("s"), 8, vectorSize)))
	ret()
}
