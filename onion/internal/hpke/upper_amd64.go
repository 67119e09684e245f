//go:build !purego

package hpke

import "golang.org/x/sys/cpu"

// clearUpper must follow every call into circl's ML-KEM. Its AVX2 code leaves the
// upper halves of the vector registers in use, and until they are cleared, Go's
// SHA-256 runs many times slower on some CPUs.
func clearUpper() {
	if cpu.X86.HasAVX2 { // as circl decides
		vzeroupper()
	}
}

func vzeroupper()
