//go:build !purego

package x25519

// chunk is how many results share one inversion. It sets the size of the stack
// frames below.
const chunk = 16 * lanes

// words is eight 256-bit numbers: lane l holds Σ w[i][l]·2^(64i).
type words [4][lanes]uint64

// clamp decodes a scalar as RFC 7748 does.
func clamp(scalar *[32]byte) (k0, k1, k2, k3 uint64) {
	k0, k1, k2, k3 = toWords(scalar)
	return k0 &^ 7, k1, k2, k3&^(1<<63) | 1<<62
}

// setSwaps marks in lane l each bit of the scalar that differs from the bit
// above it. A clamped scalar is even, so the ladder ends unswapped.
func (w *words) setSwaps(l int, scalar *[32]byte) {
	k0, k1, k2, k3 := clamp(scalar)
	w[0][l] = k0 ^ (k0>>1 | k1<<63)
	w[1][l] = k1 ^ (k1>>1 | k2<<63)
	w[2][l] = k2 ^ (k2>>1 | k3<<63)
	w[3][l] = k3 ^ k3>>1
}

func scalarMultVector(out, scalars, points [][32]byte) {
	var fs [chunk / lanes]fraction
	for len(out) > 0 {
		n := min(len(out), chunk)
		for at := 0; at < n; at += 2 * lanes {
			// Spare lanes run on zeros, and their results are ignored.
			var u [2]element
			var swaps [2]words
			used := min(n-at, 2*lanes)
			for i := range used {
				u[i/lanes].setBytes(i%lanes, &points[at+i])
				swaps[i/lanes].setSwaps(i%lanes, &scalars[at+i])
			}
			ladder((*[2]fraction)(fs[at/lanes:]), &u, &swaps, uint64((used-1)/lanes))
		}
		divide(out[:n], fs[:(n+lanes-1)/lanes])
		out, scalars, points = out[n:], scalars[n:], points[n:]
	}
}
