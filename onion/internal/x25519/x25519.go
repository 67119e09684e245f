// Package x25519 computes many X25519 functions (RFC 7748) at once.
//
// On amd64 CPUs with AVX-512 IFMA it works on eight lanes at a time. Elsewhere,
// and under the purego build tag, it calls circl once for each input. Both
// paths give the same bytes, and on neither does a branch or an address depend
// on a scalar or a result. The vector path allocates its table of base point
// multiples (96 KiB) at first use, and nothing else.
package x25519

import (
	"sync"
	"sync/atomic"

	circl "github.com/cloudflare/circl/dh/x25519"
)

//go:generate go run -C _asm . -out ../kernel_amd64.s

// ScalarMult sets out[i] to X25519(scalars[i], points[i]). A point of low
// order gives all zeros, which the caller must check for. The slices have one
// length, and out does not overlap the others.
func ScalarMult(out, scalars, points [][32]byte) {
	if len(scalars) != len(out) || len(points) != len(out) {
		panic("x25519: slices of different lengths")
	}
	if Vector() && len(out) >= minLadderBatch {
		scalarMultVector(out, scalars, points)
		return
	}
	for i := range out {
		circl.Shared((*circl.Key)(&out[i]), (*circl.Key)(&scalars[i]), (*circl.Key)(&points[i]))
	}
}

// minLadderBatch is the smallest batch for which eight lanes beat circl.
const minLadderBatch = 2

// ScalarBaseMult sets out[i] to X25519(scalars[i], 9). The slices have one
// length and do not overlap.
func ScalarBaseMult(out, scalars [][32]byte) {
	if len(scalars) != len(out) {
		panic("x25519: slices of different lengths")
	}
	if Vector() {
		scalarBaseMultVector(out, scalars)
		return
	}
	for i := range out {
		circl.KeyGen((*circl.Key)(&out[i]), (*circl.Key)(&scalars[i]))
	}
}

// Path names the code that batches run on: "avx512-ifma" or "scalar".
func Path() string {
	if Vector() {
		return "avx512-ifma"
	}
	return "scalar"
}

// ForceScalar puts the whole process on the scalar path until restore is
// called. It is for tests and benchmarks. Calls may nest or overlap.
func ForceScalar() (restore func()) {
	forced.Add(1)
	return sync.OnceFunc(func() { forced.Add(-1) })
}

var forced atomic.Int32

// Forced reports whether [ForceScalar] is in effect, so that other vector code
// can follow the same switch.
func Forced() bool { return forced.Load() != 0 }

// Vector reports whether batches run on the vector path.
func Vector() bool { return haveIFMA && !Forced() }
