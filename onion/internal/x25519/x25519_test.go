package x25519

import (
	"crypto/ecdh"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRFC7748(t *testing.T) {
	onEach(t, native(), func(t *testing.T, b *backEnd) {
		// Section 5.2, iterated, alone and in a batch.
		want := unhex("684cf59ba83309552800ef566f2f4d3c1c3887c49360e3875f2eb94d99532c51")
		for _, n := range []int{1, 3} {
			k, u := basePoints(n), basePoints(n)
			for range 1000 {
				k, u = b.mult(k, u), k
			}
			require.Equal(t, slices.Repeat([][32]byte{want}, n), k)
		}
	})
}

func TestBatchSizes(t *testing.T) {
	sizes := []int{24, 25, 127, 128, 129, 137, 257}
	for n := range 18 {
		sizes = append(sizes, n)
	}
	scalars, points := random(1, 257), random(2, 257)
	want, wantBase := references(t, scalars, points)
	onEach(t, native(), func(t *testing.T, b *backEnd) {
		for _, n := range sizes {
			require.Equal(t, want[:n], b.mult(scalars[:n], points[:n]), "batch of %d", n)
			require.Equal(t, wantBase[:n], b.baseMult(scalars[:n]), "batch of %d", n)
		}
		require.Equal(t, random(1, 257), scalars, "an input changed")
		require.Equal(t, random(2, 257), points, "an input changed")
	})
}

func TestBoundaryValuesInEveryLane(t *testing.T) {
	edge := boundary()
	n := len(edge)
	reversed := slices.Clone(edge)
	slices.Reverse(reversed)
	scalars := slices.Concat(random(3, n), edge, edge)
	points := slices.Concat(edge, random(4, n), reversed)
	want, wantBase := references(t, scalars, points)
	wantBase = wantBase[n : 2*n]
	onEach(t, native(), func(t *testing.T, b *backEnd) {
		for i := range want {
			require.Equal(t, want[i:i+1], b.mult(scalars[i:i+1], points[i:i+1]), "case %d alone", i)
		}
		shifts := 16
		if b == portable || testing.Short() {
			shifts = 1
		}
		// A prefix of each length moves every case through all the lanes.
		for shift := range shifts {
			prefix := random(5, shift)
			require.Equal(t, want, b.mult(slices.Concat(prefix, scalars), slices.Concat(prefix, points))[shift:])
			require.Equal(t, wantBase, b.baseMult(slices.Concat(prefix, edge))[shift:])
			for at := shift % 8; at+8 <= len(want); at += 8 {
				require.Equal(t, want[at:at+8], b.mult(scalars[at:at+8], points[at:at+8]))
			}
		}
	})
}

// The results of a batch share an inversion, which a zero must not spoil.
func TestLowOrderPointLeavesOthersAlone(t *testing.T) {
	const n = 24
	scalars, points := random(6, n), random(7, n)
	good, _ := references(t, scalars, points)
	onEach(t, native(), func(t *testing.T, b *backEnd) {
		for i, bad := range lowOrder() {
			for at := range n {
				if (b == portable || testing.Short()) && at != i {
					continue
				}
				mixed, want := slices.Clone(points), slices.Clone(good)
				mixed[at], want[at] = bad, [32]byte{}
				require.Equal(t, want, b.mult(scalars, mixed), "%x at %d", bad, at)
			}
		}
		bad := lowOrder()
		require.Equal(t, make([][32]byte, len(bad)), b.mult(scalars[:len(bad)], bad))
	})
}

func TestEveryWindow(t *testing.T) {
	scalars := append(everyWindow(), random(8, 300)...)
	_, want := references(t, scalars, scalars)
	onEach(t, native(), func(t *testing.T, b *backEnd) { require.Equal(t, want, b.baseMult(scalars)) })
}

func TestNoAllocation(t *testing.T) {
	out, scalars, points := dirty(17), random(9, 17), random(10, 17)
	onEach(t, native(), func(t *testing.T, b *backEnd) {
		require.Zero(t, testing.AllocsPerRun(3, func() {
			b.scalarMult(out, scalars, points)
			b.scalarBaseMult(out, scalars)
		}))
	})
}

func TestBothSidesAgree(t *testing.T) {
	private, public, shared := random(17, 2), dirty(2), dirty(2)
	ScalarBaseMult(public, private)
	ScalarMult(shared, private, [][32]byte{public[1], public[0]})
	want := reference(t, private[0], public[1])
	require.Equal(t, [][32]byte{want, want}, shared)
}

func TestLengthsMustMatch(t *testing.T) {
	require.Panics(t, func() { ScalarMult(dirty(2), dirty(3), dirty(2)) })
	require.Panics(t, func() { ScalarMult(dirty(2), dirty(2), dirty(3)) })
	require.Panics(t, func() { ScalarBaseMult(dirty(2), dirty(3)) })
}

const defaultSoak = 1000

var soak = flag.Int("soak", defaultSoak, "how many inputs each soak compares with crypto/ecdh")

// drawer returns a source of scalars and points, of which one in eight is a boundary value.
func drawer(seed byte) (r *rand.Rand, draw func(n int) [][32]byte) {
	source, edge := rand.NewChaCha8([32]byte{seed}), boundary()
	r = rand.New(source)
	return r, func(n int) [][32]byte {
		values := make([][32]byte, n)
		for i := range values {
			if source.Read(values[i][:]); r.IntN(8) == 0 {
				values[i] = edge[r.IntN(len(edge))]
			}
		}
		return values
	}
}

// TestSoak runs batches of all sizes.
func TestSoak(t *testing.T) {
	r, draw := drawer(12)
	for done := 0; done < *soak; {
		n := 1 + r.IntN(1+r.IntN(chunk/2))
		scalars, points := draw(n), draw(n)
		want, wantBase := references(t, scalars, points)
		for _, b := range native() {
			require.Equal(t, want, b.mult(scalars, points), "%s after %d", b.name, done)
			require.Equal(t, wantBase, b.baseMult(scalars), "%s after %d", b.name, done)
		}
		done += n
	}
}

// Few of TestSoak's inputs reach a lone ladder. Here all do. A scalar serves
// several points, since crypto/ecdh takes as long to load a key as to use it.
func TestLoneSoak(t *testing.T) {
	onEach(t, supported(), func(t *testing.T, b *backEnd) {
		_, draw := drawer(13)
		const pointsPerScalar = 10
		done := 0
		for ; done < *soak; done += pointsPerScalar {
			scalar := draw(1)
			key, err := ecdh.X25519().NewPrivateKey(scalar[0][:])
			require.NoError(t, err)
			for _, point := range draw(pointsPerScalar) {
				require.Equal(t, sharedSecret(t, key, point), b.mult(scalar, [][32]byte{point})[0], "after %d", done)
			}
		}
		t.Log(done, "inputs agree")
	})
}

// FuzzX25519 puts one case among others, at a place and in a batch size that
// the fuzzer picks.
func FuzzX25519(f *testing.F) {
	for i, v := range boundary() {
		f.Add(random(byte(i), 1)[0][:], v[:], uint8(i), uint8(3*i))
	}
	const most = 25
	others := random(11, most)
	wantOthers, _ := references(f, others, others)
	f.Fuzz(func(t *testing.T, scalar, point []byte, size, place uint8) {
		n := 1 + int(size)%most
		at := int(place) % n
		scalars, points, want := slices.Clone(others[:n]), slices.Clone(others[:n]), slices.Clone(wantOthers[:n])
		copy(scalars[at][:], scalar)
		copy(points[at][:], point)
		want[at] = reference(t, scalars[at], points[at])
		for _, b := range native() {
			require.Equal(t, want, b.mult(scalars, points))
			require.Equal(t, want[at], b.mult(scalars[at:at+1], points[at:at+1])[0])
			require.Equal(t, reference(t, scalars[at], [32]byte{9}), b.baseMult(scalars)[at])
		}
	})
}

func BenchmarkBatch(b *testing.B) {
	for _, path := range native() {
		for _, n := range []int{1, 2, 3, 5, 8, 9, 16, 128} {
			out, scalars, points := dirty(n), random(1, n), random(2, n)
			run := func(name string, f func()) {
				b.Run(fmt.Sprintf("op=%s/path=%s/n=%d", name, path.name, n), func(b *testing.B) {
					for b.Loop() {
						f()
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/X25519")
					require.Equal(b, reference(b, scalars[n-1], points[n-1]), out[n-1])
				})
			}
			run("mult", func() { path.scalarMult(out, scalars, points) })
			points = basePoints(n)
			run("base", func() { path.scalarBaseMult(out, scalars) })
		}
	}
}
