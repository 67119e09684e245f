//go:build !purego

// Package uppertest lets tests ask the CPU about its vector registers.
package uppertest

// InUse reports whether the CPU takes the upper halves of the vector registers
// to be in use, which slows the SSE code that follows. Not every CPU can tell.
func InUse() (inUse, known bool) {
	const avxState, avx512State = 1 << 2, 1 << 6
	state, known := stateInUse()
	return state&(avxState|avx512State) != 0, known
}

func stateInUse() (state uint32, known bool)
