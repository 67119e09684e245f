package asmtest

import (
	"math/bits"
	"slices"
)

// Operands are in Go's order, the reverse of Intel's.

// scalarOps give the result from the first two operands, and say whether the
// instruction sets the flags.
var scalarOps = map[string]struct {
	result func(a, b uint64) uint64
	flags  bool
}{
	"MOVQ":   {func(a, _ uint64) uint64 { return a }, false},
	"ADDQ":   {func(a, b uint64) uint64 { return a + b }, true},
	"ANDQ":   {func(a, b uint64) uint64 { return a & b }, true},
	"TESTQ":  {func(a, b uint64) uint64 { return a & b }, true},
	"DECQ":   {func(a, _ uint64) uint64 { return a - 1 }, true},
	"IMUL3Q": {func(a, b uint64) uint64 { return a * b }, true},
	"SHLXQ":  {func(a, b uint64) uint64 { return b << (a & 63) }, false},
	"SHRXQ":  {func(a, b uint64) uint64 { return b >> (a & 63) }, false},
}

// inputs are what a vector instruction reads.
type inputs struct {
	a, b, c   *vector // its vector operands, the destination included
	immediate uint64
	mask      uint8
	lanes     int
}

// A vectorOp writes its result to z, which is none of its inputs.
type vectorOp func(z *vector, in inputs)

// lanewise makes an instruction that treats each 64-bit lane alike.
func lanewise(f func(a, b, c, immediate uint64) uint64) vectorOp {
	return func(z *vector, in inputs) {
		for l := range in.lanes {
			z[l] = f(in.a[l], in.b[l], in.c[l], in.immediate)
		}
	}
}

// wordwise makes an instruction from the value of each 32-bit word.
func wordwise(f func(i int, a, b, c *[16]uint32, in *inputs) uint32) vectorOp {
	return func(z *vector, in inputs) {
		for i := range 2 * in.lanes {
			z.words()[i] = f(i, in.a.words(), in.b.words(), in.c.words(), &in)
		}
	}
}

// bytewise makes an instruction from the value of each byte.
func bytewise(f func(i int, a, b, c *[64]byte) byte) vectorOp {
	return func(z *vector, in inputs) {
		for i := range 8 * in.lanes {
			z.bytes()[i] = f(i, in.a.bytes(), in.b.bytes(), in.c.bytes())
		}
	}
}

func add(a, b uint64) uint64 {
	need(a+b >= a, "a sum wraps")
	return a + b
}

func pick[T any](bit uint64, unset, set T) T {
	if bit&1 == 1 {
		return set
	}
	return unset
}

const low52 = 1<<52 - 1

var (
	move = lanewise(func(a, _, _, _ uint64) uint64 { return a })
	and  = lanewise(func(a, b, _, _ uint64) uint64 { return a & b })
	or   = lanewise(func(a, b, _, _ uint64) uint64 { return a | b })
	xor  = lanewise(func(a, b, _, _ uint64) uint64 { return a ^ b })
)

// vectorOps are all that [Check] admits, so none may gather, scatter, set a flag
// or write a general register.
var vectorOps = map[string]vectorOp{
	"VMOVDQU": move, "VMOVDQU32": move, "VMOVDQU64": move, "VMOVDQA32": move, "VMOVDQA64": move,
	"VPAND": and, "VPANDQ": and, "VPOR": or, "VPORQ": or, "VPXOR": xor, "VPXORQ": xor,

	"VPADDQ":   lanewise(func(a, b, _, _ uint64) uint64 { return add(a, b) }),
	"VPSUBQ":   lanewise(func(a, b, _, _ uint64) uint64 { need(b >= a, "a difference wraps"); return b - a }),
	"VPSLLQ":   lanewise(func(a, _, _, n uint64) uint64 { return a << n }),
	"VPSRLQ":   lanewise(func(a, _, _, n uint64) uint64 { return a >> n }),
	"VPMULUDQ": lanewise(func(a, b, _, _ uint64) uint64 { return uint64(uint32(a)) * uint64(uint32(b)) }),
	"VPCMPEQQ": lanewise(func(a, b, _, _ uint64) uint64 { return min(a^b, 1) - 1 }),
	"VPTESTMQ": lanewise(func(a, b, _, _ uint64) uint64 { return min(a&b, 1) }),

	"VPMADD52LUQ": lanewise(func(a, b, c, _ uint64) uint64 { return add(c, a*b&low52) }),
	"VPMADD52HUQ": lanewise(func(a, b, c, _ uint64) uint64 {
		hi, lo := bits.Mul64(a&low52, b&low52)
		return add(c, hi<<12|lo>>52)
	}),
	"VPTERNLOGD": lanewise(func(a, b, c, table uint64) (z uint64) {
		for row := range uint64(8) {
			z |= -(table >> row & 1) & pick(row, ^a, a) & pick(row>>1, ^b, b) & pick(row>>2, ^c, c)
		}
		return z
	}),

	"VPADDD":      wordwise(func(i int, a, b, _ *[16]uint32, _ *inputs) uint32 { return a[i] + b[i] }),
	"VPADDD.BCST": wordwise(func(i int, a, b, _ *[16]uint32, _ *inputs) uint32 { return a[0] + b[i] }),
	"VPSRLD":      wordwise(func(i int, a, _, _ *[16]uint32, in *inputs) uint32 { return a[i] >> in.immediate }),
	"VPRORD": wordwise(func(i int, a, _, _ *[16]uint32, in *inputs) uint32 {
		return bits.RotateLeft32(a[i], -int(in.immediate))
	}),

	"VPBROADCASTQ": wordwise(func(i int, a, _, _ *[16]uint32, _ *inputs) uint32 { return a[i%2] }),
	"VPMOVZXBQ":    bytewise(func(i int, a, _, _ *[64]byte) byte { return pick(uint64(min(i%8, 1)), a[i/8], 0) }),

	"VPBLENDD":  wordwise(func(i int, a, b, _ *[16]uint32, in *inputs) uint32 { return pick(in.immediate>>i, b, a)[i] }),
	"VPBLENDMQ": wordwise(func(i int, a, b, _ *[16]uint32, in *inputs) uint32 { return pick(uint64(in.mask)>>(i/2), b, a)[i] }),
	"VPBLENDVB": bytewise(func(i int, a, b, c *[64]byte) byte { return pick(uint64(a[i]>>7), c, b)[i] }),

	"VPSHUFB": bytewise(func(i int, a, b, _ *[64]byte) byte { return pick(uint64(a[i]>>7), b[i&^15|int(a[i]&15)], 0) }),
	"VPSHUFD": wordwise(func(i int, a, _, _ *[16]uint32, in *inputs) uint32 { return a[i&^3|int(in.immediate>>(i%4*2)&3)] }),
	"VPERMD":  wordwise(func(i int, a, b, _ *[16]uint32, in *inputs) uint32 { return a[b[i]%uint32(2*in.lanes)] }),
	"VPERM2I128": wordwise(func(i int, a, b, _ *[16]uint32, in *inputs) uint32 {
		control := in.immediate >> (i / 4 * 4)
		return pick(control>>3, pick(control>>1, b, a)[int(control&1)*4+i%4], 0)
	}),
	"VPERMT2D": wordwise(func(i int, a, b, c *[16]uint32, _ *inputs) uint32 { return pick(uint64(b[i]>>4), c, a)[b[i]&15] }),
	"VPERMT2Q": wordwise(func(i int, a, b, c *[16]uint32, _ *inputs) uint32 {
		index := b[i&^1]
		return pick(uint64(index>>3), c, a)[int(index&7)*2+i%2]
	}),
}

// compile returns what an instruction does.
func compile(op string, operands []*operand) func(*machine) {
	switch op {
	case "RET":
		return func(m *machine) { need(!m.dirty, "RET without VZEROUPPER"); m.next = -1 }
	case "VZEROUPPER":
		return func(m *machine) {
			for i := range 16 {
				clear(m.vectors[i][2:])
			}
			m.dirty = false
		}
	case "LEAQ":
		return func(m *machine) { m.generals[operands[1].n] = m.address(operands[0]) }
	}
	if f, ok := vectorOps[op]; ok {
		return compileVector(op, f, operands)
	}
	s, ok := scalarOps[op]
	need(ok, "unknown instruction "+op)
	a, b, to := operands[0], operands[min(1, len(operands)-1)], operands[len(operands)-1]
	need(to.kind == general, op+" to other than a general register")
	return func(m *machine) {
		z := s.result(m.scalar(a), m.scalar(b))
		if s.flags {
			m.zero = z == 0
		}
		if op != "TESTQ" {
			m.generals[to.n] = z
		}
	}
}

func compileVector(op string, f vectorOp, operands []*operand) func(*machine) {
	var fixed inputs
	var vectors []*operand
	to, size, mask := operands[len(operands)-1], 0, 0
	for _, o := range operands {
		switch size = max(size, o.size); {
		case o.kind == immediate:
			fixed.immediate = o.value
		case o.kind == maskRegister:
			need(op == "VPBLENDMQ" || op == "VPTESTMQ" && o == to, "a mask on "+op)
			mask = o.n
		default:
			need(o.kind == vectorRegister || o.kind == memory && op[:len(op)-2] != "VMOVDQA", "a bad operand of "+op)
			vectors = append(vectors, o)
		}
	}
	fixed.lanes = size / 8
	if to.kind == memory {
		need(slices.Contains([]string{"VMOVDQU", "VMOVDQU32", "VMOVDQU64"}, op), op+" to memory")
		return func(m *machine) {
			need(m.address(to)>>32 != dataRegion, "a write to the data")
			copy(m.at(to, size), m.vectors[operands[0].n].bytes()[:])
		}
	}
	read := size
	if narrow, ok := map[string]int{"VPADDD.BCST": 4, "VPBROADCASTQ": 8, "VPMOVZXBQ": fixed.lanes}[op]; ok {
		read = narrow
	}

	return func(m *machine) {
		sources := [3]*vector{&m.operands[0], &m.operands[1], &m.operands[2]}
		for i, o := range vectors[:min(3, len(vectors))] {
			if o.kind == memory {
				copy(sources[i].bytes()[:], m.at(o, read))
			} else {
				sources[i] = &m.vectors[o.n]
			}
		}
		in := fixed
		in.a, in.b, in.c, in.mask = sources[0], sources[1], sources[2], m.masks[mask]
		m.result, m.dirty = vector{}, true
		f(&m.result, in)
		if to.kind == vectorRegister {
			m.vectors[to.n] = m.result
			return
		}
		m.masks[to.n] = 0
		for l, bit := range m.result {
			m.masks[to.n] |= uint8(bit) << l
		}
	}
}
