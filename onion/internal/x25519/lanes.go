package x25519

import "encoding/binary"

// A backEnd is the kernels for one kind of CPU. They take and return values,
// since what is passed to a func field by pointer would move to the heap. Package
// asmproof proves that each does what is said here.
type backEnd struct {
	name  string
	lanes int // in one vector
	few   int // for up to so many points, single is faster than a vector with spare lanes

	// ladder runs the Montgomery ladder from u, and returns x2 + z2 and x2 − z2.
	// The step for bit t swaps if swaps has that bit. There is no final swap.
	// second is 1 to run two vectors of lanes, which keeps the multipliers
	// busier, and 0 to run one.
	ladder func(u, swaps numbers, second uint64) [2]numbers

	// single runs the same ladder for one point, whose swaps are in every lane.
	// Lanes 0 to 5 of in[0] are x2, z2, x3, z3, u·x3 and u·z3, and lanes 2 and 3
	// of in[1] are 1 and u. It returns x2 and z2 in lanes 0 and 1.
	single func(in [2]numbers, swaps numbers) numbers

	// comb adds up the points that w names in the table, one from each row, for
	// one vector of lanes. It returns the sum's Z and Y.
	comb func(table *combTable, w windows) [2]numbers
}

const maxLanes = 16

// numbers has a 256-bit number in each lane: lane l holds Σ n[i][l]·2^(64i).
// Kernels ignore the top bit of a field element that they are given, and need
// not reduce one that they return.
type numbers [4][maxLanes]uint64

func toWords(b *[32]byte) (w0, w1, w2, w3 uint64) {
	le := binary.LittleEndian
	return le.Uint64(b[0:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])
}

// clamp decodes a scalar as RFC 7748 does.
func clamp(scalar *[32]byte) (k0, k1, k2, k3 uint64) {
	k0, k1, k2, k3 = toWords(scalar)
	return k0 &^ 7, k1, k2, k3&^(1<<63) | 1<<62
}

func (n *numbers) set(l int, b *[32]byte) { n[0][l], n[1][l], n[2][l], n[3][l] = toWords(b) }

func (n *numbers) get(l int, b *[32]byte) {
	for i := range n {
		binary.LittleEndian.PutUint64(b[8*i:], n[i][l])
	}
}

// setLanes makes the quotients from at on, as far as there are any, the sum over
// the difference of so many lanes of r.
func (q quotients) setLanes(at, lanes int, r *[2]numbers) {
	for l := range min(lanes, len(q.num)-at) {
		var a, b [32]byte
		r[0].get(l, &a)
		r[1].get(l, &b)
		q.setSumOverDiff(at+l, a, b)
	}
}
