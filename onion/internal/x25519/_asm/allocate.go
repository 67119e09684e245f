package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A form says what an instruction allows.
type form struct {
	memory   bool // its first operand may be in memory
	commutes bool // its first two operands may change places
	tied     bool // its last operand is also its result
}

var forms = map[string]form{
	"VPADDQ": {true, true, false}, "VPMULUDQ": {true, true, false}, "VPSUBQ": {memory: true},
	"VPAND": {true, true, false}, "VPOR": {true, true, false}, "VPXOR": {true, true, false},
	"VPMADD52LUQ": {true, true, true}, "VPMADD52HUQ": {true, true, true}, "VPERMT2Q": {memory: true, tied: true},
	"VPERMD": {memory: true}, "VPSHUFD": {memory: true}, "VPBLENDD": {memory: true},
}

// An allocator gives registers to the values of one block. When there are too
// few, the value whose next use is furthest goes to the frame.
type allocator struct {
	registers []*node
	masks     []*node          // in K1, K2 …
	uses      map[*node][]int  // those still to come
	home      map[*node]string // where a value is in memory
	slots     []*node          // in the frame
	now       int              // the instruction being written
}

// allocate writes the block's instructions. It takes no care that a store comes
// after the last load of the old value. Package asmproof refuses code where it does not.
func allocate(block []*node) {
	a := allocator{registers: make([]*node, asm.registers), uses: map[*node][]int{}, home: map[*node]string{}}
	for i, n := range block {
		for _, v := range n.args {
			if v.op == asm.move {
				a.home[v] = v.at
			}
			a.uses[v] = append(a.uses[v], i)
		}
	}
	for i, n := range block {
		if a.now = i; n.op != asm.move {
			a.place(n)
			continue
		}
		v := n.args[0]
		write("%s %s, %s", asm.move, a.fetch(v, nil), n.at)
		a.uses[v], a.home[v] = a.uses[v][1:], cmp.Or(a.home[v], n.at)
	}
}

func registerName(r int) string { return fmt.Sprint(asm.prefix, r) }

func (a *allocator) live(v *node) bool { return len(a.uses[v]) > 0 }
func (a *allocator) held(v *node) bool { return slices.Contains(a.registers, v) }

// use returns when v is next used, but for the next skip times.
func (a *allocator) use(v *node, skip int) int {
	if len(a.uses[v]) <= skip {
		return math.MaxInt
	}
	return a.uses[v][skip]
}

// consume takes the current instruction off the uses of some of its operands.
func (a *allocator) consume(args []*node, which func(*node) bool) {
	for _, v := range args {
		for which(v) && a.use(v, 0) == a.now {
			a.uses[v] = a.uses[v][1:]
		}
	}
}

// take gives v the register that is least needed, and saves what was in it.
func (a *allocator) take(v *node, keep []*node) string {
	best := -1
	for r, held := range a.registers {
		if !slices.Contains(keep, held) && (best < 0 || a.use(held, 0) > a.use(a.registers[best], 0)) {
			best = r
		}
	}
	a.save(a.registers[best], registerName(best))
	a.registers[best] = v
	return registerName(best)
}

func (a *allocator) save(v *node, register string) {
	if !a.live(v) || a.home[v] != "" || v.args == nil {
		return
	}
	slot := slices.IndexFunc(a.slots, func(v *node) bool { return !a.live(v) })
	if slot < 0 {
		slot, a.slots = len(a.slots), append(a.slots, nil)
	}
	a.slots[slot], a.home[v] = v, frame.vector(asm.kept+slot).String()
	asm.frame = max(asm.frame, asm.kept+len(a.slots))
	write("%s %s, %s", asm.move, register, a.home[v])
}

// fetch returns the register that holds v, and loads it if there is none.
func (a *allocator) fetch(v *node, keep []*node) string {
	if k := slices.Index(a.masks, v); k >= 0 {
		return fmt.Sprint("K", k+1)
	}
	if r := slices.Index(a.registers, v); r >= 0 {
		return registerName(r)
	}
	r := a.take(v, keep)
	switch {
	case a.home[v] != "":
		write("%s %s, %s", asm.move, a.home[v], r)
	case v.args != nil:
		panic("a value is used outside its block")
	case v.at != "":
		write("%s %s, %s", v.op, v.at, r)
	default:
		write("%s %s, %[2]s, %[2]s", v.op, r)
	}
	return r
}

// place writes an instruction other than a store.
func (a *allocator) place(n *node) {
	form, args := forms[n.op], slices.Clone(n.args)
	if form.commutes && !a.held(args[1]) && (a.held(args[0]) || a.use(args[1], 1) > a.use(args[0], 1)) {
		args[0], args[1] = args[1], args[0]
	}
	operands := make([]string, len(args))
	for i := len(args) - 1; i >= 0; i-- {
		v := args[i]
		if i == 0 && form.memory && !a.held(v) && a.home[v] != "" && !a.worthLoading(v) {
			operands[i] = a.home[v]
		} else {
			operands[i] = a.fetch(v, args)
		}
	}
	last := len(args) - 1
	switch {
	case n.op == "VPTESTMQ":
		a.masks = append(a.masks, n)
		operands = append(operands, a.fetch(n, nil))
	case !form.tied:
		// The result may take the register of an operand that ends here. One in
		// memory keeps its slot until the instruction has read it.
		a.consume(args, a.held)
		operands = append(operands, a.take(n, nil))
	case len(a.uses[args[last]]) > 1:
		r := a.take(n, args)
		write("VMOVDQA64 %s, %s", operands[last], r)
		operands[last] = r
	default:
		a.registers[slices.Index(a.registers, args[last])] = n
	}
	a.consume(args, func(*node) bool { return true })
	if n.immediate != "" {
		operands = append([]string{n.immediate}, operands...)
	}
	write("%s %s", n.op, strings.Join(operands, ", "))
}

// worthLoading reports whether v should take a register, when an instruction
// could read it from memory: it has two more uses, and would not be among the
// next to be evicted.
func (a *allocator) worthLoading(v *node) bool {
	sooner := 0
	for _, w := range a.registers {
		if a.use(w, 0) <= a.use(v, 1) {
			sooner++
		}
	}
	return sooner < len(a.registers)-4 && a.use(v, 2) < math.MaxInt
}
