package asmproof

import (
	"math"
	"math/big"
	"slices"
)

// In SHA-256 all except addition is opaque, so a kernel must build the very terms
// of FIPS 180-4, up to the order of addends. Each of sixteen lanes has its own inputs.
const hashLanes = 16

// compress is FIPS 180-4, section 6.2.2, steps 1 to 4.
func compress(in, block []*value) []*value {
	// Truth tables, for the functions of section 4.1.2.
	const x, y, z = 0b11110000, 0b11001100, 0b10101010
	const ch, maj, parity = x&y ^ ^x&z, x&y ^ x&z ^ y&z, x ^ y ^ z
	sigma := func(a *value, i, j int, last opaqueOp, k int) *value {
		return word(logicOp, parity, word(rotateOp, i, a), word(rotateOp, j, a), word(last, k, a))
	}
	w, v := slices.Clone(block), slices.Clone(in)
	for t := 16; t < 64; t++ {
		w = append(w, sum(sigma(w[t-2], 17, 19, shiftOp, 10), w[t-7], sigma(w[t-15], 7, 18, shiftOp, 3), w[t-16]))
	}
	for t, k := range roundConstants() {
		a, b, c, d, e, f, g, h := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
		t1 := sum(h, sigma(e, 6, 11, rotateOp, 25), word(logicOp, ch, e, f, g), k, w[t])
		t2 := sum(sigma(a, 2, 13, rotateOp, 22), word(logicOp, maj, a, b, c))
		v = []*value{sum(t1, t2), a, b, c, sum(d, t1), e, f, g}
	}
	for i := range v {
		v[i] = sum(v[i], in[i])
	}
	return v
}

func sum(z *value, terms ...*value) *value {
	for _, term := range terms {
		z = add(z, term)
	}
	return z
}

// roundConstants are the first 32 fractional bits of the cube roots of the first 64 primes.
func roundConstants() (k []*value) {
	for n := int64(2); len(k) < 64; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			k = append(k, constant(uint64(math.Cbrt(float64(n))*(1<<32))&ones(32)))
		}
	}
	return k
}

// lane returns lane l of each vector in r.
func (r *region) lane(l int) (words []*value) {
	for i := l; i < len(r.cells); i += hashLanes {
		words = append(words, r.get(i, 1))
	}
	return words
}

func sameWord(a, b *value) bool { return equal(a.poly, b.poly) }

// proveCompress claims that each lane is compressed, also if out is in.
func proveCompress(f *function) {
	in, block := input(8*hashLanes, 4).randomize(), input(16*hashLanes, 4).randomize()
	out, inPlace := output(8*hashLanes, 4), output(8*hashLanes, 4)
	copy(inPlace.cells, in.cells)
	newMachine(f, general{region: out}, general{region: in}, general{region: block}).run(nowhere)
	newMachine(f, general{region: inPlace}, general{region: inPlace}, general{region: block}).run(nowhere)
	for l := range hashLanes {
		want := compress(in.lane(l), block.lane(l))
		need(slices.EqualFunc(out.lane(l), want, sameWord), "a result is not as specified")
		need(slices.EqualFunc(inPlace.lane(l), want, sameWord), "a result in place is not as specified")
	}
}

// proveLoadBlock claims that vector i gets big-endian word i of each row. The
// rows are two blocks apart.
func proveLoadBlock(f *function) { proveTransposes(f, hashLanes, 16, 32) }

// proveStoreSums claims that digest l gets lane l of each vector, big-endian.
func proveStoreSums(f *function) { proveTransposes(f, 8, hashLanes, hashLanes) }

func proveTransposes(f *function, rows, columns, stride int) {
	out, in := output(rows*columns, 4), input((rows-1)*stride+columns, 4).randomize()
	newMachine(f, general{region: out}, general{region: in}).run(nowhere)
	for row := range rows {
		for column := range columns {
			want := word(reverseOp, 0, in.get(row*stride+column, 1))
			need(sameWord(out.get(column*rows+row, 1), want), "a result is not as specified")
		}
	}
}
