//go:build !purego

package hmacx16

import "golang.org/x/sys/cpu"

var available = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW

// loadBlock reads one block from each row of a rows. first points to the block
// of row 0.
//
//go:noescape
func loadBlock(w *block, first *[blockSize]byte)

// storeSums writes each lane of s as a digest.
//
//go:noescape
func storeSums(out *Values, s *state)

// compress sets out to the state that follows in after the block w. out may be
// in, or a part of w.
//
//go:noescape
func compress(out, in *state, w *block)
