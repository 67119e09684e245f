//go:build !amd64 || purego

package hmacx16

const available = false

func loadBlock(w *block, first *[blockSize]byte) { panic("hmacx16: not available") }
func storeSums(out *Values, s *state)            { panic("hmacx16: not available") }
func compress(out, in *state, w *block)          { panic("hmacx16: not available") }
