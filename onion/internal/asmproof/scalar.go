package asmproof

import "cmp"

// A general is what a general register holds: a known number, or a known offset
// into a region. No instruction on the list moves a cell into one, or into the
// flags. So no branch or address depends on data.
type general struct {
	region *region
	n      uint64
}

var generalNames = [...]string{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "SP"}

// unaligned is where SP points. Nothing can be read or written through it.
var unaligned = input(0, 8)

// scalarForms lists the instructions that compute no vector, with their forms.
var scalarForms = map[string]string{
	"MOVQ": "ig|ag|gg", "LEAQ": "mg", "ADDQ": "ig|gg", "ANDQ": "ig|gg", "DECQ": "g", "IMUL3Q": "igg",
	"SHLXQ": "ggg", "SHRXQ": "ggg", "TESTQ": "gg", "JNZ": "l", "VZEROUPPER": "|", "RET": "|",
}

func (m *machine) scalar(op string, o []operand) general {
	switch op {
	case "ADDQ":
		a, b := m.general(o[0]), m.general(o[1])
		need(a.region == nil || b.region == nil, "a sum of pointers")
		return general{cmp.Or(a.region, b.region), a.n + b.n}
	case "ANDQ":
		if m.general(o[1]) == (general{unaligned, 63}) && m.number(o[0]) == ^uint64(63) {
			return general{region: m.stack}
		}
		return general{n: m.number(o[0]) & m.number(o[1])}
	case "DECQ":
		return general{n: m.number(o[0]) - 1}
	case "IMUL3Q":
		return general{n: m.number(o[0]) * m.number(o[1])}
	case "SHLXQ":
		return general{n: m.number(o[1]) << (m.number(o[0]) & 63)}
	case "SHRXQ":
		return general{n: m.number(o[1]) >> (m.number(o[0]) & 63)}
	}
	return m.general(o[0]) // MOVQ and LEAQ
}

// general returns an operand's value, or for memory its address.
func (m *machine) general(o operand) general {
	switch {
	case o.kind == 'i':
		need(int64(o.number) == int64(int32(o.number)), "an immediate is too large")
		return general{n: o.number}
	case o.kind == 'a':
		need(o.number%8 == 0 && o.number/8 < uint64(len(m.args)), "there is no such argument")
		return m.args[o.number/8]
	case o.symbol != nil:
		return general{o.symbol, o.number}
	}
	need(m.generals[o.register] != nil, "a general register is not set")
	g := *m.generals[o.register]
	g.n += o.number
	if o.scale != 0 {
		g.n += o.scale * m.number(operand{kind: 'g', register: o.index})
	}
	return g
}

func (m *machine) number(o operand) uint64 {
	g := m.general(o)
	need(g.region == nil, "a pointer is used as a number")
	return g.n
}
