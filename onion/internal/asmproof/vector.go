package asmproof

// A vectorUnit is how a file uses the vector registers.
type vectorUnit struct {
	prefix    string // of their names
	registers uint64
	lanes     int
	laneSize  uint64 // in bytes
	ops       map[string]vectorOp
}

// A vectorOp lists an instruction's forms, and gives each lane of its result.
type vectorOp struct {
	forms string
	lane  func(x *operands, l int) *value
}

// operands are those of one vector instruction.
type operands struct {
	vectors          [][]cell // all except the immediate, in Go's order
	immediate, lanes int
	owners           uint16 // of all that read has returned

	lastInputs [3]*value // of lanewise
	lastResult *value
}

func (x *operands) read(vector, l int) *value {
	c := x.vectors[vector][l]
	need(c.value != nil, "a read of something that is not set")
	x.owners |= c.owners
	return c.value
}

// lanewise makes an instruction that applies f to each lane of its first n vectors.
// In a batch they have the same values in every lane, so f is called once.
func lanewise(forms string, n int, f func(in [3]*value, immediate int) *value) vectorOp {
	return vectorOp{forms, func(x *operands, l int) *value {
		var in [3]*value
		for i := range n {
			in[i] = x.read(i, l)
		}
		if in != x.lastInputs {
			x.lastInputs, x.lastResult = in, f(in, x.immediate)
		}
		return x.lastResult
	}}
}

// binaryOp gives f its operands in Intel's order, which is the reverse of Go's.
func binaryOp(forms string, f func(a, b *value) *value) vectorOp {
	return lanewise(forms, 2, func(in [3]*value, _ int) *value { return f(in[1], in[0]) })
}

func immediateOp(f func(a *value, n int) *value) vectorOp {
	return lanewise("ivv", 1, func(in [3]*value, n int) *value { return f(in[0], n) })
}

// shuffleOp makes an instruction from where each 32-bit word of its result comes
// from. It must move whole 64-bit lanes.
func shuffleOp(forms string, source func(x *operands, i int) (vector, word int)) vectorOp {
	return vectorOp{forms, func(x *operands, l int) *value {
		a, i := source(x, 2*l)
		b, j := source(x, 2*l+1)
		need(a == b && i%2 == 0 && j == i+1, "a shuffle splits a lane")
		return x.read(a, i/2)
	}}
}

const three = "vvv|mvv"

var zero = constant(0)

func move(x *operands, l int) *value      { return x.read(0, l) }
func broadcast(x *operands, _ int) *value { return x.read(0, 0) }

var knownXOR = binaryOp(three, func(a, b *value) *value { return constant(a.known() ^ b.known()) })

func xor(x *operands, l int) *value {
	if &x.vectors[0][0] == &x.vectors[1][0] { // one register, which need not be set
		return zero
	}
	return knownXOR.lane(x, l)
}

// permuteTwo picks among the lanes of the destination and then of the first operand.
func permuteTwo(x *operands, l int) *value {
	index := int(x.read(1, l).known() % uint64(2*x.lanes))
	if index < x.lanes {
		return x.read(2, index)
	}
	return x.read(0, index-x.lanes)
}

var avx512 = &vectorUnit{prefix: "Z", registers: 32, lanes: 8, laneSize: 8, ops: map[string]vectorOp{
	"VMOVDQU64":    {"mv|vm", move},
	"VMOVDQA64":    {"vv", move},
	"VPMOVZXBQ":    {"mv", move},
	"VPBROADCASTQ": {"mv", broadcast},
	"VPERMT2Q":     {three, permuteTwo},
	"VPXORQ":       {three, xor},
	"VPANDQ":       binaryOp(three, and),
	"VPORQ":        binaryOp(three, or),
	"VPADDQ":       binaryOp(three, add),
	"VPSUBQ":       binaryOp(three, sub),
	"VPMULUDQ":     binaryOp(three, mul32),
	"VPSLLQ":       immediateOp(shiftLeft),
	"VPSRLQ":       immediateOp(shiftRight),
	"VPMADD52LUQ": lanewise(three, 3, func(in [3]*value, _ int) *value {
		low, _ := mul52(in[0], in[1])
		return add(in[2], low)
	}),
	"VPMADD52HUQ": lanewise(three, 3, func(in [3]*value, _ int) *value {
		_, high := mul52(in[0], in[1])
		return add(in[2], high)
	}),
	"VPTESTMQ": binaryOp("vvk", func(a, b *value) *value { return constant(min(and(a, b).known(), 1)) }),
	// With an operand in memory, the mask could decide what is read.
	"VPBLENDMQ": {"vvkv", func(x *operands, l int) *value { return x.read(1-int(x.read(2, l).known()), l) }},
}}

var avx2 = &vectorUnit{prefix: "Y", registers: 16, lanes: 4, laneSize: 8, ops: map[string]vectorOp{
	"VMOVDQU":      {"mv|vm", move},
	"VPMOVZXBQ":    {"mv", move},
	"VPBROADCASTQ": {"mv", broadcast},
	"VPXOR":        {three, xor},
	"VPAND":        binaryOp(three, and),
	"VPOR":         binaryOp(three, or),
	"VPADDQ":       binaryOp(three, add),
	"VPSUBQ":       binaryOp(three, sub),
	"VPMULUDQ":     binaryOp(three, mul32),
	"VPSLLQ":       immediateOp(shiftLeft),
	"VPSRLQ":       immediateOp(shiftRight),
	"VPCMPEQQ": binaryOp(three, func(a, b *value) *value {
		if a.known() == b.known() {
			return constant(ones(64))
		}
		return zero
	}),
	"VPBLENDVB": {"vvvv", func(x *operands, l int) *value {
		mask := x.read(0, l).known()
		need(mask == 0 || mask == ones(64), "a blend splits a lane")
		return x.read(2-int(mask&1), l)
	}},
	"VPBLENDD": shuffleOp("ivvv|imvv", func(x *operands, i int) (int, int) { return 1 - x.immediate>>i&1, i }),
	"VPSHUFD":  shuffleOp("ivv|imv", func(x *operands, i int) (int, int) { return 0, i&4 + x.immediate>>(i%4*2)&3 }),
	"VPERMD": shuffleOp(three, func(x *operands, i int) (int, int) {
		return 0, int(x.read(1, i/2).known() >> (i % 2 * 32) & 7)
	}),
	"VPERM2I128": shuffleOp("ivvv", func(x *operands, i int) (int, int) {
		control := x.immediate >> (i / 4 * 4)
		need(control&8 == 0, "zeroing is not modelled")
		return 1 - control>>1&1, control&1*4 + i%4
	}),
}}

// A lane of 32 bits is its value modulo 2^32, so a sum of words need not wrap.
var avx512Words = &vectorUnit{prefix: "Z", registers: 32, lanes: 16, laneSize: 4, ops: map[string]vectorOp{
	"VMOVDQU32":   {"mv|vm", move},
	"VMOVDQA32":   {"vv", move},
	"VPERMT2D":    {three, permuteTwo},
	"VPADDD":      binaryOp(three, add),
	"VPADDD.BCST": {"mvv", func(x *operands, l int) *value { return add(x.read(0, 0), x.read(1, l)) }},
	"VPSRLD":      immediateOp(func(a *value, n int) *value { return word(shiftOp, n, a) }),
	"VPRORD":      immediateOp(func(a *value, n int) *value { return word(rotateOp, n, a) }),
	"VPTERNLOGD": lanewise("ivvv", 3, func(in [3]*value, table int) *value {
		return word(logicOp, table, in[2], in[1], in[0])
	}),
	"VPSHUFB": {"vvv", func(x *operands, l int) *value {
		need(x.read(0, l).known() == 0x00010203+0x04040404*uint64(l%4), "a shuffle does not reverse each word")
		return word(reverseOp, 0, x.read(1, l))
	}},
}}

// word returns the result of an opaque operation on 32-bit words.
func word(op opaqueOp, immediate int, operands ...*value) *value {
	var polys []Element
	for _, a := range operands {
		polys = append(polys, a.poly)
	}
	return &value{max: ones(32), poly: opaque(op, immediate, polys...), degree: 1}
}
