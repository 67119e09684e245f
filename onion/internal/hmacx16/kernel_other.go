//go:build !amd64 || purego

package hmacx16

const available = false

// Nothing calls these.

func loadBlock(w *block, r *rows, i int) {}
func storeSums(out *Values, s *state)    {}
func compress(out, in *state, w *block)  {}
