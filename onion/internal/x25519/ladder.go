package x25519

import "github.com/cloudflare/circl/math/fp25519"

// setSwaps marks in lane l each bit of the scalar that differs from the bit
// above it. A clamped scalar is even, so the ladder ends unswapped.
func (n *numbers) setSwaps(l int, scalar *[32]byte) {
	k0, k1, k2, k3 := clamp(scalar)
	n[0][l] = k0 ^ (k0>>1 | k1<<63)
	n[1][l] = k1 ^ (k1>>1 | k2<<63)
	n[2][l] = k2 ^ (k2>>1 | k3<<63)
	n[3][l] = k3 ^ k3>>1
}

// ladders sets each quotient to the product of its scalar and its point.
func (b *backEnd) ladders(q quotients, scalars, points [][32]byte) {
	n := len(q.num)
	for n%b.lanes > 0 && n%b.lanes <= b.few {
		n--
		b.loneLadder(q, n, &scalars[n], &points[n])
	}
	for at := 0; at < n; at += 2 * b.lanes {
		used := min(n-at, 2*b.lanes)
		// Spare lanes run on zeros, and their results are ignored.
		var u, swaps numbers
		for l := range used {
			u.set(l, &points[at+l])
			swaps.setSwaps(l, &scalars[at+l])
		}
		r := b.ladder(u, swaps, uint64((used-1)/b.lanes))
		q.setLanes(at, used, &r)
	}
}

func (b *backEnd) loneLadder(q quotients, i int, scalar, point *[32]byte) {
	u, zero, one := fp25519.Elt(*point), fp25519.Elt{0}, fp25519.Elt{1}
	u[31] &= 127
	var uu fp25519.Elt
	fp25519.Sqr(&uu, &u)
	fp25519.Modp(&uu)

	// The ladder starts from (1 : 0) and (u : 1).
	var in [2]numbers
	for l, x := range []fp25519.Elt{one, zero, u, one, uu, u} {
		in[0].set(l, (*[32]byte)(&x))
	}
	in[1].set(2, (*[32]byte)(&one))
	in[1].set(3, (*[32]byte)(&u))
	var swaps numbers
	for l := range b.lanes {
		swaps.setSwaps(l, scalar)
	}
	r := b.single(in, swaps)
	r.get(0, &q.num[i])
	r.get(1, (*[32]byte)(&q.den[i]))
}
