package asmproof

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

type function struct {
	unit   *vectorUnit
	frame  uint64 // in bytes
	code   []instruction
	labels map[string]int
}

type instruction struct {
	place    string // its line and its text, for failures
	op       string
	operands []operand // in Go's order, with the destination last
}

// An operand's kind is a letter: i for an immediate, a for an argument, g for a
// general register, v for a vector register, k for a mask register, m for memory
// and l for a label. An instruction's form is the kinds of its operands.
type operand struct {
	kind     byte
	register int    // for memory, the base
	number   uint64 // an immediate or an offset
	index    int    // a general register, if scale is not 0
	scale    uint64
	symbol   *region // in place of a base
	label    string
}

var (
	textLine  = regexp.MustCompile(`^TEXT ·(\w+)\(SB\), (?:NOSPLIT, )?\$(\d+)-\d+$`)
	dataLine  = regexp.MustCompile(`^DATA (\w+<>)\+(\d+)\(SB\)/([48]), \$(\w+)$`)
	globlLine = regexp.MustCompile(`^GLOBL (\w+<>)\(SB\), RODATA\|NOPTR, \$(\d+)$`)
	labelLine = regexp.MustCompile(`^(\w+):$`)

	argumentOperand = regexp.MustCompile(`^\w+\+(\d+)\(FP\)$`)
	symbolOperand   = regexp.MustCompile(`^(\w+<>)(?:\+(\d+))?\(SB\)$`)
	labelOperand    = regexp.MustCompile(`^loop\d*$`)
	memoryOperand   = regexp.MustCompile(`^(\d*)\((\w+)\)(?:\((\w+)\*([1248])\))?$`)
)

type parser struct {
	unit      *vectorUnit
	functions map[string]*function
	current   *function
	data      []cell // since the last GLOBL
	dataName  string
	symbols   map[string]*region
}

// parse returns a file's functions. It refuses every line that it does not know,
// even one that never runs: a /* there would have the assembler read other code.
func parse(source string, unit *vectorUnit) map[string]*function {
	p := parser{unit: unit, functions: map[string]*function{}, symbols: map[string]*region{}}
	for i, line := range strings.Split(source, "\n") {
		line, _, _ = strings.Cut(line, "//")
		line = strings.Join(strings.Fields(line), " ")
		if line != "" && line != `#include "textflag.h"` {
			place := fmt.Sprintf("line %d: %s", i+1, line)
			at(place, func() { p.statement(line, place) })
		}
	}
	return p.functions
}

func (p *parser) statement(line, place string) {
	size := uint64(len(p.data)) * p.unit.laneSize
	if m := dataLine.FindStringSubmatch(line); m != nil {
		need(number(m[2]) == size && (size == 0 || m[1] == p.dataName), "DATA is out of order")
		need(number(m[3]) == p.unit.laneSize, "DATA is not one lane")
		word := constant(number(m[4]))
		if size > 0 && p.data[len(p.data)-1].min == word.min {
			word = p.data[len(p.data)-1].value // so that lanewise can reuse its work
		}
		p.data, p.dataName = append(p.data, cell{value: word}), m[1]
	} else if m := globlLine.FindStringSubmatch(line); m != nil {
		need(m[1] == p.dataName && number(m[2]) == size, "GLOBL does not match its DATA")
		p.symbols[m[1]], p.data = &region{cells: p.data, cellSize: p.unit.laneSize}, nil
	} else if m := textLine.FindStringSubmatch(line); m != nil {
		p.current = &function{unit: p.unit, frame: number(m[2]), labels: map[string]int{}}
		p.functions[m[1]] = p.current
	} else if m := labelLine.FindStringSubmatch(line); m != nil && p.current != nil {
		p.current.labels[m[1]] = len(p.current.code)
	} else {
		p.instruction(line, place)
	}
}

func (p *parser) instruction(line, place string) {
	op, operands, _ := strings.Cut(line, " ")
	forms := scalarForms[op] + p.unit.ops[op].forms
	need(forms != "" && p.current != nil, "an instruction is not on the list")
	in, form := instruction{place: place, op: op}, ""
	for _, text := range strings.FieldsFunc(operands, func(r rune) bool { return r == ',' }) {
		o := p.operand(strings.TrimSpace(text))
		in.operands, form = append(in.operands, o), form+string(o.kind)
	}
	need(slices.Contains(strings.Split(forms, "|"), form), "an instruction is not on the list in this form")
	p.current.code = append(p.current.code, in)
}

func (p *parser) operand(text string) operand {
	if m := argumentOperand.FindStringSubmatch(text); m != nil {
		return operand{kind: 'a', number: number(m[1])}
	}
	if m := symbolOperand.FindStringSubmatch(text); m != nil {
		need(p.symbols[m[1]] != nil, "an unknown symbol")
		return operand{kind: 'm', symbol: p.symbols[m[1]], number: number(m[2])}
	}
	if m := memoryOperand.FindStringSubmatch(text); m != nil {
		o := operand{kind: 'm', register: generalNumber(m[2]), number: number(m[1])}
		if m[3] != "" {
			o.index, o.scale = generalNumber(m[3]), number(m[4])
		}
		return o
	}
	switch {
	case strings.HasPrefix(text, "$"):
		return operand{kind: 'i', number: number(text[1:])}
	case strings.HasPrefix(text, p.unit.prefix) && number(text[1:]) < p.unit.registers:
		return operand{kind: 'v', register: int(number(text[1:]))}
	case text >= "K1" && text <= "K7" && len(text) == 2: // K0 would mean no mask
		return operand{kind: 'k', register: firstMask + int(number(text[1:]))}
	case labelOperand.MatchString(text):
		return operand{kind: 'l', label: text}
	}
	need(text != "SP", "SP can only be the base of an address")
	return operand{kind: 'g', register: generalNumber(text)}
}

func generalNumber(name string) int {
	n := slices.Index(generalNames[:], name)
	need(n >= 0, "an unknown register")
	return n
}

// number reads an integer modulo 2^64. An offset that is left out is 0.
func number(text string) uint64 {
	digits, negative := strings.CutPrefix(text, "-")
	n, err := strconv.ParseUint(digits, 0, 64)
	need(err == nil || text == "", "a bad number")
	if negative {
		return -n
	}
	return n
}
