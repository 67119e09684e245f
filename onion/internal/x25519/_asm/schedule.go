package main

import (
	"slices"
	"strings"
)

// Each IFMA product ends in a chain of carries that is longer than the CPU can
// look past, so in source order the multipliers often idle. This file interleaves
// independent chains. It only permutes instructions, and keeps each before those
// that use it. All else in it is a guess at what is fast, after AMD's Zen 5.

const (
	perCycle           = 4
	multipliesPerCycle = 2
)

func (n *node) multiplies() bool { return strings.HasPrefix(n.op, "VPMADD") }

func (n *node) latency() int {
	switch {
	case n.multiplies():
		return 4
	case strings.HasPrefix(n.op, "VPERM"):
		return 5
	}
	return 2
}

// schedule fills cycles from the last to the first, so that a value takes its
// register as late as it can. Each cycle takes the latest instructions that can
// finish before their users start.
func schedule(block []*node) (order []*node) {
	users := map[*node][]*node{}
	for _, n := range block {
		for _, a := range n.args {
			users[a] = append(users[a], n)
		}
	}
	start := map[*node]int{} // the cycle, counted from the end; 0 until it is placed
	slices.Reverse(block)
	for cycle := 1; len(block) > 0; cycle++ {
		started, multiplies := 0, 0
		for i := 0; i < min(len(block), asm.lookahead) && started < perCycle; i++ {
			n := block[i]
			tooSoon := func(user *node) bool { return start[user] == 0 || cycle < start[user]+n.latency() }
			if n.multiplies() && multiplies == multipliesPerCycle || slices.ContainsFunc(users[n], tooSoon) {
				continue
			}
			if n.op != asm.move {
				started++
			}
			if n.multiplies() {
				multiplies++
			}
			start[n] = cycle
			order, block = append(order, n), slices.Delete(block, i, i+1)
			i--
		}
	}
	slices.Reverse(order)
	return order
}
