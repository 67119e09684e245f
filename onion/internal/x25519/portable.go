package x25519

import (
	"filippo.io/edwards25519"
	circl "github.com/cloudflare/circl/dh/x25519"
)

// portable has no kernels: it takes one input at a time.
var portable = &backEnd{name: "scalar"}

func ladderPortable(out, scalars, points [][32]byte) {
	for i := range out {
		circl.Shared((*circl.Key)(&out[i]), (*circl.Key)(&scalars[i]), (*circl.Key)(&points[i]))
	}
}

// combPortable multiplies on edwards25519, where u = (Z + Y)/(Z − Y).
func combPortable(q quotients, scalars [][32]byte) {
	for i := range q.num {
		var k edwards25519.Scalar
		k.SetBytesWithClamping(scalars[i][:]) // fails only for another length
		_, y, z, _ := new(edwards25519.Point).ScalarBaseMult(&k).ExtendedCoordinates()
		q.setSumOverDiff(i, [32]byte(z.Bytes()), [32]byte(y.Bytes()))
	}
}
