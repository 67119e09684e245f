package main

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// A limb is a vector of 64-bit lanes, each from min to max. Every operation
// works out the bounds of its result, and stops the generator if a sum could
// overflow, a difference could be negative, or a multiplier could drop bits.
type limb struct {
	*node
	min, max uint64

	// A stray limb has junk above its low 52 bits, which its bounds do not
	// count. Only IFMA, which ignores those bits, can compute with it.
	stray bool
}

func check(ok bool, what string) {
	if !ok {
		panic("limb bound violated: " + what)
	}
}

func ones(n int) uint64 { return math.MaxUint64 >> (64 - n) }

func addBounds(a, b uint64) uint64 {
	sum, overflow := bits.Add64(a, b, 0)
	check(overflow == 0, "a sum can overflow")
	return sum
}

// compute returns the result of an instruction that reads all its operands' bits.
func compute(max uint64, op, immediate string, operands ...limb) limb {
	var args []*node
	for _, a := range operands {
		check(!a.stray, "stray bits can reach a result")
		args = append(args, a.node)
	}
	return limb{node: instruction(op, immediate, args...), max: max}
}

func immediate(n int) string { return fmt.Sprint("$", n) }

// word returns the vector at an address, of which nothing is known.
func word(at address) limb { return limb{node: load(at), max: math.MaxUint64} }

// constant returns a limb with the given lanes, or with one value in all.
func constant(lanes ...uint64) limb {
	return limb{node: constantNode(lanes), min: slices.Min(lanes), max: slices.Max(lanes)}
}

func (a limb) plus(b limb) limb {
	z := compute(addBounds(a.max, b.max), "VPADDQ", "", b, a)
	z.min = a.min + b.min
	return z
}

func (a limb) minus(b limb) limb {
	check(b.max <= a.min, "a difference can be negative")
	return compute(a.max-b.min, "VPSUBQ", "", b, a)
}

// times multiplies limbs of up to 32 bits.
func (a limb) times(b limb) limb {
	check(a.max <= ones(32) && b.max <= ones(32), "a factor can exceed 32 bits")
	return compute(a.max*b.max, "VPMULUDQ", "", b, a)
}

func (a limb) shiftRight(n int) limb { return compute(a.max>>n, "VPSRLQ", immediate(n), a) }

// shiftLeft drops what leaves the lane. Its bound is then the greatest there is,
// so that it cannot go into a sum.
func (a limb) shiftLeft(n int) limb {
	if a.max > math.MaxUint64>>n {
		return compute(math.MaxUint64, "VPSLLQ", immediate(n), a)
	}
	return compute(a.max<<n, "VPSLLQ", immediate(n), a)
}

// low returns the low n bits.
func (a limb) low(n int) limb {
	check(!a.stray || n <= 52, "stray bits can reach a result")
	a.stray = false
	return a.and(constant(ones(n)))
}

func (a limb) and(b limb) limb { return compute(min(a.max, b.max), bitwise("VPAND"), "", b, a) }
func (a limb) or(b limb) limb  { return compute(cover(a, b), bitwise("VPOR"), "", b, a) }
func (a limb) xor(b limb) limb { return compute(cover(a, b), bitwise("VPXOR"), "", b, a) }

func cover(a, b limb) uint64 { return ones(bits.Len64(a.max | b.max)) }

// from returns the limb that n makes by picking lanes of the sources.
func from(n *node, sources ...limb) limb {
	z := limb{node: n, min: math.MaxUint64}
	for _, a := range sources {
		z.min, z.max, z.stray = min(z.min, a.min), max(z.max, a.max), z.stray || a.stray
	}
	check(!z.stray || z.max <= ones(52), "bits that matter can be taken for stray ones")
	return z
}
