//go:build !amd64 || purego

package hmacx16

var available = false

// needCPU keeps callers from reaching these.

func loadBlock(w *block, first *[blockSize]byte) {}
func storeSums(out *Values, s *state)            {}
func compress(out, in *state, w *block)          {}
