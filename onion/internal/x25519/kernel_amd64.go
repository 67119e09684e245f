//go:build !purego

package x25519

import "golang.org/x/sys/cpu"

var haveIFMA = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA && cpu.X86.HasBMI2

// mul sets out to a·b. The arguments may alias.
//
//go:noescape
func mul(out, a, b *element)

// square sets out to a squared n times, for n ≥ 1. The arguments may alias.
//
//go:noescape
func square(out, a *element, n uint64)

// ladder runs the Montgomery ladder from u, and leaves x2/z2 in out. The step
// for bit t swaps if swaps has that bit. There is no final swap.
//
// second is 1 to run both groups of lanes, which keeps the multipliers busier,
// and 0 to run the first alone.
//
//go:noescape
func ladder(out *[2]fraction, u *[2]element, swaps *[2]words, second uint64)

// comb8 adds up the points that digits name in table, one from each row, and
// leaves the Montgomery u-coordinate of the sum in out.
//
//go:noescape
func comb8(out *fraction, table *combTable, digits *combDigits)
