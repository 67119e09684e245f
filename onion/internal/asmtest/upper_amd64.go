//go:build !purego

package asmtest

// UpperInUse reports whether the CPU takes the upper halves of the vector registers
// to be in use, which slows the SSE code that follows. Not every CPU can tell.
func UpperInUse() (inUse, known bool) {
	const avxState, avx512State = 1 << 2, 1 << 6
	state, known := stateInUse()
	return state&(avxState|avx512State) != 0, known
}

func stateInUse() (state uint32, known bool)
