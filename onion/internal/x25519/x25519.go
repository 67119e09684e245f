// Package x25519 computes many X25519 functions (RFC 7748) at once.
//
// It picks a back end when the program starts: eight lanes of AVX-512 IFMA, four
// of AVX2, or, on other CPUs and under the purego build tag, one input at a time,
// with our plain Go or circl for the ladder and edwards25519 for the base point.
// All give the same bytes, and in none does a branch or an address depend on a
// scalar or a result. Nothing is allocated but a table of multiples of the base
// point, at first use.
package x25519

import "github.com/cloudflare/circl/math/fp25519"

//go:generate go run -C _asm .

// active is the first back end that this CPU can run.
var active = append(supported(), portable)[0]

// Path names the back end in use: "avx512-ifma", "avx2" or "scalar".
func Path() string { return active.name }

// ScalarMult sets out[i] to X25519(scalars[i], points[i]). A point of low
// order gives all zeros, which the caller must check for. The slices have one
// length, and out does not overlap the others.
func ScalarMult(out, scalars, points [][32]byte) { active.scalarMult(out, scalars, points) }

// ScalarBaseMult sets out[i] to X25519(scalars[i], 9). The slices have one
// length and do not overlap.
func ScalarBaseMult(out, scalars [][32]byte) { active.scalarBaseMult(out, scalars) }

// chunk is how many results share one inversion. It sets the size of the stack
// frames below.
const chunk = 128

func (b *backEnd) scalarMult(out, scalars, points [][32]byte) {
	if len(scalars) != len(out) || len(points) != len(out) {
		panic("x25519: slices of different lengths")
	}
	if b == portable {
		ladderPortable(out, scalars, points)
		return
	}
	var denominators [chunk]fp25519.Elt
	for at := 0; at < len(out); at += chunk {
		q := quotients{out[at:min(at+chunk, len(out))], denominators[:]}
		if b == plain {
			plainLadders(q, scalars[at:], points[at:])
		} else {
			b.ladders(q, scalars[at:], points[at:])
		}
		q.divide()
	}
}

func (b *backEnd) scalarBaseMult(out, scalars [][32]byte) {
	if len(scalars) != len(out) {
		panic("x25519: slices of different lengths")
	}
	var denominators [chunk]fp25519.Elt
	for at := 0; at < len(out); at += chunk {
		q := quotients{out[at:min(at+chunk, len(out))], denominators[:]}
		if b == portable || b == plain {
			combPortable(q, scalars[at:])
		} else {
			b.combs(q, scalars[at:])
		}
		q.divide()
	}
}
