package asmtest

import (
	"math/rand/v2"
	"unsafe"
)

// A vector is a register's 64-bit lanes, on a little-endian machine.
type vector [8]uint64

func (v *vector) words() *[16]uint32 { return (*[16]uint32)(unsafe.Pointer(v)) }
func (v *vector) bytes() *[64]byte   { return (*[64]byte)(unsafe.Pointer(v)) }

// A machine is one call. An address is region<<32 + offset, so one that strays
// is outside every region.
type machine struct {
	vectors  [32]vector
	masks    [8]uint8
	generals [14]uint64
	zero     bool // the flag
	dirty    bool // the upper halves of the vector registers are in use
	next     int  // the instruction to run, or −1 after RET

	args    []uint64
	regions [][]byte
	trace   Trace

	operands [3]vector // those from memory
	result   vector
}

const (
	dataRegion  = 1
	frameRegion = 2
)

// A Trace is a hash of a call's branches and addresses, in order.
type Trace uint64

func (t *Trace) note(x uint64) { *t = (*t ^ Trace(x)) * 0x100000001b3; *t ^= *t >> 32 }

// An Arg is an argument to [Program.Call].
type Arg struct {
	memory []byte
	number uint64
}

// Pointer returns p as an argument. The function may touch *p and no more.
func Pointer[T any](p *T) Arg {
	return Arg{memory: unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p))}
}

// Number returns n as an argument.
func Number(n uint64) Arg { return Arg{number: n} }

// Call runs a function, from registers and a frame full of junk. It panics on an
// access outside the arguments, the data and the frame, on a write to the data, on
// a 64-bit sum or difference that wraps, and on a return without VZEROUPPER.
func (p *Program) Call(name string, args ...Arg) Trace {
	f := p.functions[name]
	need(f != nil, "no function "+name)
	m := &machine{regions: [][]byte{nil, p.data, make([]byte, f.frame)}}
	junk := rand.NewChaCha8([32]byte{})
	junk.Read(m.regions[frameRegion])
	junk.Read(Pointer(&m.vectors).memory)
	junk.Read(Pointer(&m.generals).memory)
	junk.Read(m.masks[:])
	m.generals[generalNumber("SB")] = dataRegion << 32
	m.generals[generalNumber("SP")] = frameRegion<<32 + misalignment
	for _, a := range args {
		if a.memory != nil {
			a.number, m.regions = uint64(len(m.regions))<<32, append(m.regions, a.memory)
		}
		m.args = append(m.args, a.number)
	}
	for m.next >= 0 {
		m.next++
		f.code[m.next-1](m)
	}
	return m.trace
}

// misalignment is the stack's. It is the worst: a function that aligns its frame
// to 64 bytes loses the most.
const misalignment = 8

func (m *machine) jumpUnlessZero(target int) {
	if !m.zero {
		m.next = target
	}
	m.trace.note(uint64(m.next))
}

func (m *machine) address(o *operand) uint64 {
	return m.generals[o.n] + m.generals[o.index]*o.scale + o.value
}

// at returns the memory that an operand names.
func (m *machine) at(o *operand, size int) []byte {
	a := m.address(o)
	m.trace.note(a)
	if a>>32 == frameRegion {
		a -= misalignment
	}
	inside := a>>32 < uint64(len(m.regions)) && uint64(uint32(a))+uint64(size) <= uint64(len(m.regions[a>>32]))
	need(inside, "an access out of bounds")
	return m.regions[a>>32][uint32(a):][:size]
}

func (m *machine) scalar(o *operand) uint64 {
	switch o.kind {
	case argument:
		return m.args[o.n]
	case general:
		return m.generals[o.n]
	case memory:
		var v vector
		copy(v.bytes()[:], m.at(o, 8))
		return v[0]
	}
	return o.value
}
