package asmtest

import (
	"encoding/binary"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Program is an assembly file, ready to be interpreted.
type Program struct {
	data      []byte
	functions map[string]*function
}

type function struct {
	frame int
	code  []func(*machine)
}

type kind int

const (
	immediate kind = iota
	argument
	general
	vectorRegister
	maskRegister
	memory
)

type operand struct {
	kind     kind
	n, index int    // registers, or the argument's place
	scale    uint64 // of index, or 0
	value    uint64 // an immediate or an offset
	size     int    // of a vector register, in bytes
}

// generals are the general registers, and then SB, which points to the data.
var generals = strings.Fields("AX BX CX DX SI DI R8 R9 R10 R11 R12 R13 SP SB")

var (
	textLine      = regexp.MustCompile(`^·(\w+)\(SB\).*\$(\d+)-\d+$`)
	dataLine      = regexp.MustCompile(`^(\w+)<>\+(\d+)\(SB\)/(\d), \$(\w+)$`)
	symbolOperand = regexp.MustCompile(`^(\w+)(?:<>)?(?:\+(\d+))?\((SB|FP)\)$`)
	memoryOperand = regexp.MustCompile(`^(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)
)

// statements yields each line's number and its statement, if it has one, with
// single spaces and no comment.
func statements(source string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i, line := range strings.Split(source, "\n") {
			line, _, _ = strings.Cut(line, "//")
			if line = strings.Join(strings.Fields(line), " "); line != "" && !yield(i+1, line) {
				return
			}
		}
	}
}

// Parse reads source. It panics on anything that it does not know.
func Parse(source string) *Program {
	p := &Program{functions: map[string]*function{}}
	symbols, labels := map[string]uint64{}, map[string]int{}
	var f *function
	for _, line := range statements(source) {
		op, rest, _ := strings.Cut(line, " ")
		switch {
		case op == "#include", op == "GLOBL":
		case op == "DATA":
			m := dataLine.FindStringSubmatch(rest)
			if m[2] == "0" {
				symbols[m[1]] = uint64(len(p.data))
			}
			need(symbols[m[1]]+number(m[2]) == uint64(len(p.data)), "DATA is out of order")
			p.data = append(p.data, binary.LittleEndian.AppendUint64(nil, number(m[4]))[:number(m[3])]...)
		case op == "TEXT":
			m := textLine.FindStringSubmatch(rest)
			f = &function{frame: int(number(m[2]))}
			p.functions[m[1]] = f
			clear(labels)
		case strings.HasSuffix(op, ":"):
			labels[op] = len(f.code)
		case op == "JNZ":
			target, ok := labels[rest+":"]
			need(ok, "a jump forward")
			f.code = append(f.code, func(m *machine) { m.jumpUnlessZero(target) })
		default:
			var operands []*operand
			for s := range strings.SplitSeq(rest, ", ") {
				if s != "" {
					operands = append(operands, parseOperand(s, symbols))
				}
			}
			f.code = append(f.code, compile(op, operands))
		}
	}
	return p
}

func parseOperand(s string, symbols map[string]uint64) *operand {
	if m := symbolOperand.FindStringSubmatch(s); m != nil && m[3] == "FP" {
		return &operand{kind: argument, n: int(number(m[2]) / 8)}
	} else if m != nil {
		at, ok := symbols[m[1]]
		need(ok, "unknown symbol "+m[1])
		return &operand{kind: memory, n: generalNumber("SB"), value: at + number(m[2])}
	}
	if m := memoryOperand.FindStringSubmatch(s); m != nil {
		o := &operand{kind: memory, n: generalNumber(m[2]), value: number(m[1])}
		if m[3] != "" {
			o.index, o.scale = generalNumber(m[3]), number(m[4])
		}
		return o
	}
	switch s[0] {
	case '$':
		return &operand{kind: immediate, value: number(s[1:])}
	case 'Y':
		return &operand{kind: vectorRegister, n: int(number(s[1:])), size: 32}
	case 'Z':
		return &operand{kind: vectorRegister, n: int(number(s[1:])), size: 64}
	case 'K':
		return &operand{kind: maskRegister, n: int(number(s[1:]))}
	}
	return &operand{kind: general, n: generalNumber(s)}
}

func generalNumber(name string) int {
	n := slices.Index(generals, name)
	need(n >= 0, "unknown register "+name)
	return n
}

func number(s string) uint64 {
	if s == "" {
		return 0
	}
	digits, negative := strings.CutPrefix(s, "-")
	n, err := strconv.ParseUint(digits, 0, 64)
	need(err == nil, "bad number "+s)
	if negative {
		return -n
	}
	return n
}

func need(ok bool, otherwise string) {
	if !ok {
		panic(fmt.Sprint("asmtest: ", otherwise))
	}
}
