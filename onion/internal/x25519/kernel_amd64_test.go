//go:build !purego

package x25519

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/asmtest"
)

// interpreted returns b with its kernels run by the interpreter. Each must take
// the same branches and addresses in every call.
func interpreted(t *testing.T, b backEnd, file, suffix string) (_ *backEnd, traces map[string]asmtest.Trace) {
	program, traces := asmtest.Parse(asmtest.Source(t, file)), map[string]asmtest.Trace{}
	call := func(name string, public uint64, args ...asmtest.Arg) {
		key, trace := fmt.Sprint(name, public), program.Call(name+suffix, args...)
		if _, ok := traces[key]; !ok {
			traces[key] = trace
		}
		require.Equal(t, traces[key], trace, "a branch or an address in %s depends on the data", name)
	}
	b.ladder = func(u, swaps numbers, second uint64) (out [2]numbers) {
		call("ladder", second, asmtest.Pointer(&out), asmtest.Pointer(&u), asmtest.Pointer(&swaps), asmtest.Number(second))
		return out
	}
	b.single = func(in [2]numbers, swaps numbers) (out numbers) {
		call("single", 0, asmtest.Pointer(&out), asmtest.Pointer(&in), asmtest.Pointer(&swaps))
		return out
	}
	b.comb = func(table *combTable, w windows) (out [2]numbers) {
		call("comb", 0, asmtest.Pointer(&out), asmtest.Pointer(table), asmtest.Pointer(&w))
		return out
	}
	return &b, traces
}

// This runs every kernel whatever the CPU, on a few cases, or on many with -soak.
func TestInterpreted(t *testing.T) {
	for suffix, c := range map[string]struct {
		*backEnd
		file string
	}{"IFMA": {ifma, "ifma_amd64.s"}, "AVX2": {avx2, "avx2_amd64.s"}} {
		t.Run(c.name, func(t *testing.T) {
			b, traces := interpreted(t, *c.backEnd, c.file, suffix)
			ones := encode(plus(pow2(256), -1))
			scalars := slices.Concat([][32]byte{ones, {}}, random(13, 3*b.lanes-1))
			points := slices.Concat([][32]byte{ones, encode(plus(prime, -2)), {1}}, random(14, 3*b.lanes-2))
			if *soak > defaultSoak {
				scalars, points = slices.Concat(scalars, random(15, len(boundary()))), slices.Concat(points, boundary())
			}
			want, _ := references(t, scalars, points)
			require.Equal(t, want, b.mult(scalars, points))
			require.Equal(t, want[:b.lanes], b.mult(scalars[:b.lanes], points[:b.lanes]))
			require.Equal(t, want[1:][:2*b.lanes], b.mult(scalars[1:][:2*b.lanes], points[1:][:2*b.lanes]))
			for i := range 3 {
				require.Equal(t, want[i:i+1], b.mult(scalars[i:i+1], points[i:i+1]))
			}

			scalars = append(everyWindow(), scalars...)
			_, want = references(t, scalars, scalars)
			require.Equal(t, want, b.baseMult(scalars))
			require.Len(t, traces, 4)
		})
	}
}
