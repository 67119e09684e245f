package x25519

import (
	"encoding/binary"

	"github.com/cloudflare/circl/math/fp25519"
)

// quotients are u-coordinates that still wait for their division. There are as
// many as num has, and at least one.
type quotients struct {
	num [][32]byte
	den []fp25519.Elt
}

func (q quotients) numerator(i int) *fp25519.Elt { return (*fp25519.Elt)(&q.num[i]) }

// setSumOverDiff makes quotient i (a + b)/(a − b).
func (q quotients) setSumOverDiff(i int, a, b [32]byte) {
	q.num[i], q.den[i] = a, b
	fp25519.AddSub(q.numerator(i), &q.den[i])
}

// isolateZero turns x/0 into 0/1. X25519 gives 0 for it, and a zero left among
// the denominators would wipe out their product.
func isolateZero(num, den *fp25519.Elt) {
	fp25519.Modp(den)
	le := binary.LittleEndian
	bits := le.Uint64(den[0:]) | le.Uint64(den[8:]) | le.Uint64(den[16:]) | le.Uint64(den[24:])
	isZero := (bits|-bits)>>63 ^ 1
	fp25519.Cmov(num, new(fp25519.Elt), uint(isZero))
	le.PutUint64(den[:], le.Uint64(den[:])|isZero)
}

// divide leaves the encoded quotients in num, with one inversion for them all
// (Montgomery's trick).
func (q quotients) divide() {
	// Scale each numerator by the denominators before it ...
	product := fp25519.Elt{1}
	for i := range q.num {
		isolateZero(q.numerator(i), &q.den[i])
		fp25519.Mul(q.numerator(i), q.numerator(i), &product)
		fp25519.Mul(&product, &product, &q.den[i])
	}
	// ... and divide it by those up to and including its own.
	fp25519.Inv(&product, &product)
	for i := len(q.num) - 1; i >= 0; i-- {
		fp25519.Mul(q.numerator(i), q.numerator(i), &product)
		fp25519.Mul(&product, &product, &q.den[i])
		fp25519.Modp(q.numerator(i))
	}
}
