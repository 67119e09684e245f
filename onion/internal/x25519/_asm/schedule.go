package main

import (
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Each product ends in a chain of carries that is longer than the CPU can look
// past, so in source order the multipliers often idle. This file interleaves
// independent chains. It only permutes instructions, and keeps the order of any
// two of which one writes what the other touches. All else in it is a guess at
// what is fast.

type unit int

const (
	multiplier unit = iota
	adder
	memory
	renamer // zeroing and scalar instructions
	units
)

// The model is AMD's Zen 5.
const (
	perCycle  = 2 // instructions that each unit starts
	registers = 32
	lookahead = 100 // instructions
)

var latency = [units]int{multiplier: 4, adder: 2, memory: 4}

type task struct {
	*ir.Instruction
	reads, writes []string // registers and addresses
	temporaries   []string // its vector registers that do not outlive an iteration
	unit          unit
	cycle         int // when it starts, counted from the end; 0 until it is placed
	successors    []*task
}

func newTask(in *ir.Instruction) *task {
	t := &task{Instruction: in, unit: adder}
	t.reads, t.writes = places(in.InputRegisters(), in.Inputs), places(in.OutputRegisters(), in.Outputs)
	switch {
	case strings.HasPrefix(in.Opcode, "VPMADD"):
		t.unit = multiplier
	case slices.ContainsFunc(in.Operands, operand.IsMem):
		t.unit = memory
	case in.Opcode == "VPXORQ" || in.Opcode[0] != 'V':
		t.unit = renamer
	}
	return t
}

// places names registers and addresses. A loop reaches what it stores through one
// base register, in whole vectors, so addresses overlap only if their names match.
func places(regs []reg.Register, ops []operand.Op) (names []string) {
	for _, r := range regs {
		names = append(names, r.Asm())
	}
	for _, op := range ops {
		if operand.IsMem(op) {
			names = append(names, op.Asm())
		}
	}
	return names
}

// conflicts reports whether the order of t and u matters.
func (t *task) conflicts(u *task) bool {
	share := func(a, b []string) bool {
		return slices.ContainsFunc(a, func(name string) bool { return slices.Contains(b, name) })
	}
	return share(t.writes, u.reads) || share(t.reads, u.writes) || share(t.writes, u.writes)
}

// scheduleLoop reorders the body of the function's countDown, if it has one.
func scheduleLoop(fn *ir.Function) error {
	label := slices.Index(fn.Nodes, ir.Node(ir.Label("loop")))
	if label < 0 {
		return nil
	}
	body := fn.Nodes[label+2:] // after the DECQ
	var tasks []*task
	for i := 0; body[i].(*ir.Instruction).Opcode != "TESTQ"; i++ {
		tasks = append(tasks, newTask(body[i].(*ir.Instruction)))
	}
	free := registers - findTemporaries(tasks)
	for i, t := range schedule(delayLoads(tasks), free) {
		body[i] = t.Instruction
	}
	return nil
}

// findTemporaries sets that field of each task, and returns how many other
// vector registers there are: those that are read before they are written.
func findTemporaries(tasks []*task) (others int) {
	temporary := map[string]bool{}
	for _, t := range tasks {
		for _, r := range t.Registers() {
			if r.Kind() != reg.KindVector {
				continue
			}
			name := r.Asm()
			if _, seen := temporary[name]; !seen {
				if temporary[name] = !slices.Contains(t.reads, name); !temporary[name] {
					others++
				}
			}
			if temporary[name] && !slices.Contains(t.temporaries, name) {
				t.temporaries = append(t.temporaries, name)
			}
		}
	}
	return others
}

// delayLoads moves each load and each zeroing down as far as it can go, which
// leaves the most registers free.
func delayLoads(tasks []*task) []*task {
	for i := len(tasks) - 1; i >= 0; i-- {
		if t := tasks[i]; t.Opcode == "VPXORQ" || operand.IsMem(t.Operands[0]) {
			for j := i + 1; j < len(tasks) && !t.conflicts(tasks[j]); j++ {
				tasks[j-1], tasks[j] = tasks[j], t
			}
		}
	}
	return tasks
}

// schedule fills cycles from the last to the first, so that a load lands just
// early enough for its first use. Each cycle takes the latest tasks that have a
// unit, can finish before their successors start, and find registers.
func schedule(tasks []*task, free int) (order []*task) {
	p := pressure{free: free, left: map[string]int{}, live: map[string]bool{}}
	for i, t := range tasks {
		for _, u := range tasks[i+1:] {
			if t.conflicts(u) {
				t.successors = append(t.successors, u)
			}
		}
		for _, name := range t.temporaries {
			p.left[name]++
		}
	}
	slices.Reverse(tasks)
	for cycle := 1; len(tasks) > 0; cycle++ {
		var started [units]int
		for i := 0; i < min(len(tasks), lookahead); i++ {
			t := tasks[i]
			if started[t.unit] == perCycle || !t.ready(cycle) || i > 0 && !p.allows(t, tasks[:i]) {
				continue
			}
			started[t.unit]++
			t.cycle = cycle
			p.place(t)
			order, tasks = append(order, t), slices.Delete(tasks, i, i+1)
			i--
		}
	}
	slices.Reverse(order)
	return order
}

func (t *task) ready(cycle int) bool {
	return !slices.ContainsFunc(t.successors, func(u *task) bool {
		waits := slices.ContainsFunc(t.writes, func(name string) bool { return slices.Contains(u.reads, name) })
		return u.cycle == 0 || waits && cycle < u.cycle+latency[t.unit]
	})
}

// A pressure counts the registers in use. A temporary takes one from the first
// of its tasks to be placed until the last.
type pressure struct {
	free int
	left map[string]int // tasks still to be placed
	live map[string]bool
}

func (p *pressure) place(t *task) {
	for _, name := range t.temporaries {
		p.live[name] = true
		if p.left[name]--; p.left[name] == 0 {
			delete(p.live, name)
		}
	}
}

// allows reports whether t can jump the queue and leave enough registers for
// the tasks that it passes.
func (p *pressure) allows(t *task, passed []*task) bool {
	inUse, placed := len(p.live), map[string]int{}
	for _, u := range append([]*task{t}, passed...) {
		for _, name := range u.temporaries {
			if placed[name]++; placed[name] == 1 && !p.live[name] {
				inUse++
			}
		}
		if inUse > p.free {
			return false
		}
		for _, name := range u.temporaries {
			if placed[name] == p.left[name] {
				inUse--
			}
		}
	}
	return true
}
