// Package x25519x8 computes many X25519 functions (RFC 7748) at once.
package x25519x8

import "github.com/cloudflare/circl/dh/x25519"

// ScalarMult sets out[i] to X25519(scalars[i], points[i]). A point of low
// order gives all zeros, which the caller must check for. The slices have one
// length, and out does not overlap the others.
func ScalarMult(out, scalars, points [][32]byte) {
	for i := range out {
		x25519.Shared((*x25519.Key)(&out[i]), (*x25519.Key)(&scalars[i]), (*x25519.Key)(&points[i]))
	}
}

// ScalarBaseMult sets out[i] to X25519(scalars[i], 9). The slices have one
// length and do not overlap.
func ScalarBaseMult(out, scalars [][32]byte) {
	for i := range out {
		x25519.KeyGen((*x25519.Key)(&out[i]), (*x25519.Key)(&scalars[i]))
	}
}

// Path names the code that large batches run on.
func Path() string { return "scalar" }
