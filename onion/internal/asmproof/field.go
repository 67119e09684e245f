package asmproof

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"

	"filippo.io/edwards25519/field"
)

// An Element is a number modulo p = 2^255 − 19.
type Element = field.Element

func plus(a, b Element) Element  { return *a.Add(&a, &b) }
func minus(a, b Element) Element { return *a.Subtract(&a, &b) }
func times(a, b Element) Element { return *a.Multiply(&a, &b) }
func equal(a, b Element) bool    { return a.Equal(&b) == 1 }

func fromBytes(b [32]byte) (e Element) {
	e.SetBytes(b[:]) // fails only for another length
	return e
}

func small(n uint64) Element {
	var b [32]byte
	binary.LittleEndian.PutUint64(b[:], n)
	return fromBytes(b)
}

var oneHalf = *new(Element).Invert(new(small(2)))

// shifted returns a·2^n.
func shifted(a Element, n int) Element {
	var b [32]byte
	b[n/8] = 1 << (n % 8)
	return times(a, fromBytes(b))
}

// random must never be seeded: a wrong kernel could be made right at a fixed point.
func random() Element {
	var b [32]byte
	rand.Read(b[:])
	return fromBytes(b)
}

var salt = new(random()).Bytes()[:16]

// opaque returns a free variable for the result of an operation that polynomials
// cannot express. The proof knows only that equal operands give equal results.
// Operands are under p, so those that agree modulo p are equal. Tests put the true
// operations in its place.
var opaque = func(op opaqueOp, immediate int, operands ...Element) Element {
	message := append(make([]byte, 0, 128), salt...)
	message = append(message, byte(op), byte(immediate))
	for i := range operands {
		message = append(message, operands[i].Bytes()...)
	}
	return fromBytes(sha256.Sum256(message))
}

type opaqueOp byte

const (
	quotientOp opaqueOp = iota // ⌊x/2^immediate⌋

	// The others are on 32-bit words.
	shiftOp   // right
	rotateOp  // right
	logicOp   // a function of three bits, with the immediate as its truth table
	reverseOp // of the four bytes
)
