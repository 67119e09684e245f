//go:build !purego

package x25519

import "golang.org/x/sys/cpu"

// supported lists the vector back ends that this CPU can run, the fastest first.
// GODEBUG turns off only the feature that it names, so each asks for all that it
// builds on.
func supported() (list []*backEnd) {
	x := &cpu.X86
	if !x.HasAVX || !x.HasAVX2 || !x.HasBMI2 {
		return nil
	}
	if x.HasAVX512 && x.HasAVX512F && x.HasAVX512IFMA {
		list = append(list, ifma)
	}
	return append(list, avx2)
}

var ifma = &backEnd{
	name:   "avx512-ifma",
	lanes:  8,
	few:    1,
	ladder: func(u, swaps numbers, second uint64) (out [2]numbers) { ladderIFMA(&out, &u, &swaps, second); return },
	single: func(in [2]numbers, swaps numbers) (out numbers) { singleIFMA(&out, &in, &swaps); return },
	comb:   func(table *combTable, w windows) (out [2]numbers) { combIFMA(&out, table, &w); return },
}

//go:noescape
func ladderIFMA(out *[2]numbers, u, swaps *numbers, second uint64)

//go:noescape
func singleIFMA(out *numbers, in *[2]numbers, swaps *numbers)

//go:noescape
func combIFMA(out *[2]numbers, table *combTable, windows *windows)

var avx2 = &backEnd{
	name:   "avx2",
	lanes:  4,
	few:    2,
	ladder: func(u, swaps numbers, second uint64) (out [2]numbers) { ladderAVX2(&out, &u, &swaps, second); return },
	single: func(in [2]numbers, swaps numbers) (out numbers) { singleAVX2(&out, &in, &swaps); return },
	comb:   func(table *combTable, w windows) (out [2]numbers) { combAVX2(&out, table, &w); return },
}

//go:noescape
func ladderAVX2(out *[2]numbers, u, swaps *numbers, second uint64)

//go:noescape
func singleAVX2(out *numbers, in *[2]numbers, swaps *numbers)

//go:noescape
func combAVX2(out *[2]numbers, table *combTable, windows *windows)
