//go:build !purego

package hmacx16

import "golang.org/x/sys/cpu"

// GODEBUG turns off only the feature that it names, so this asks for all that
// AVX-512 builds on.
var available = cpu.X86.HasAVX && cpu.X86.HasAVX2 && cpu.X86.HasAVX512 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW

// standIn is this package's one door for tests, which set it to do without
// AVX-512. It takes values, so that the callers' stay off the heap.
var standIn interface {
	loadBlock(r rows, i int) block
	storeSums(s state) Values
	compress(in state, w block) state
}

// loadBlock reads block i of each row.
func loadBlock(w *block, r *rows, i int) {
	if standIn != nil {
		*w = standIn.loadBlock(*r, i)
		return
	}
	loadBlockAVX512(w, &r[0][i*blockSize])
}

// storeSums writes each lane of s as a digest.
func storeSums(out *Values, s *state) {
	if standIn != nil {
		*out = standIn.storeSums(*s)
		return
	}
	storeSumsAVX512(out, s)
}

// compress sets out to the state that follows in after the block w. out may be in.
func compress(out, in *state, w *block) {
	if standIn != nil {
		*out = standIn.compress(*in, *w)
		return
	}
	compressAVX512(out, in, w)
}

//go:noescape
func loadBlockAVX512(w *block, first *byte)

//go:noescape
func storeSumsAVX512(out *Values, s *state)

//go:noescape
func compressAVX512(out, in *state, w *block)
