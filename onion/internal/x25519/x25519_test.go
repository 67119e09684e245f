package x25519

import (
	"crypto/ecdh"
	"encoding/hex"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion/internal/asmtest"
)

// onEachPath runs f on the scalar path and, where there is one, the vector path.
func onEachPath(t *testing.T, f func(t *testing.T)) {
	t.Run("avx512-ifma", func(t *testing.T) {
		if !haveIFMA {
			t.Skip("no IFMA in this CPU or build")
		}
		require.Equal(t, "avx512-ifma", Path())
		f(t)
	})
	t.Run("scalar", func(t *testing.T) {
		defer ForceScalar()()
		require.Equal(t, "scalar", Path())
		f(t)
	})
}

// reference is X25519 by crypto/ecdh, which reports a zero result as an error.
func reference(t testing.TB, scalar, point [32]byte) [32]byte {
	key, err := ecdh.X25519().NewPrivateKey(scalar[:])
	require.NoError(t, err)
	peer, err := ecdh.X25519().NewPublicKey(point[:])
	require.NoError(t, err)
	secret, err := key.ECDH(peer)
	if err != nil {
		require.ErrorContains(t, err, "low order")
		return [32]byte{}
	}
	return [32]byte(secret)
}

func references(t testing.TB, scalars, points [][32]byte) [][32]byte {
	want := make([][32]byte, len(scalars))
	for i := range want {
		want[i] = reference(t, scalars[i], points[i])
	}
	return want
}

func basePoints(n int) [][32]byte { return slices.Repeat([][32]byte{{9}}, n) }

// dirty returns an output slice that shows any entry left unwritten.
func dirty(n int) [][32]byte { return slices.Repeat([][32]byte{{0xa5}}, n) }

func mult(scalars, points [][32]byte) [][32]byte {
	out := dirty(len(scalars))
	ScalarMult(out, scalars, points)
	return out
}

func baseMult(scalars [][32]byte) [][32]byte {
	out := dirty(len(scalars))
	ScalarBaseMult(out, scalars)
	return out
}

func random(seed byte, n int) [][32]byte {
	source := rand.NewChaCha8([32]byte{seed})
	values := make([][32]byte, n)
	for i := range values {
		source.Read(values[i][:])
	}
	return values
}

func unhex(s string) [32]byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return [32]byte(b)
}

func encode(x *big.Int) (b [32]byte) {
	slices.Reverse(x.FillBytes(b[:]))
	return b
}

func pow2(n uint) *big.Int              { return new(big.Int).Lsh(big.NewInt(1), n) }
func plus(x *big.Int, d int64) *big.Int { return new(big.Int).Add(x, big.NewInt(d)) }

var prime = plus(pow2(255), -19)

// lowOrder lists every encoding of the points that X25519 sends to zero.
func lowOrder() [][32]byte {
	points := [][32]byte{
		{0}, {1}, encode(plus(prime, -1)), encode(prime), encode(plus(prime, 1)),
		unhex("e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800"),
		unhex("5f9c95bca3508c24b1d0b1559c83ef5b04445cc4581c8e86d8224eddd09f1157"),
	}
	for _, p := range points {
		p[31] |= 0x80
		points = append(points, p)
	}
	return points
}

// boundary lists low-order points, every u ≥ p, values with the top bit set,
// and every mix of empty and all-ones limbs.
func boundary() [][32]byte {
	values := append(lowOrder(), [32]byte{2}, [32]byte{9}, encode(plus(pow2(256), -1)))
	for d := int64(-2); d < 22; d++ {
		values = append(values, encode(plus(prime, d)))
	}
	for limbs := range 32 {
		x := new(big.Int)
		for bit := range 255 {
			x.SetBit(x, bit, uint(limbs>>(bit/52)&1))
		}
		values = append(values, encode(x), encode(plus(x, 1)))
	}
	return values
}

func TestRFC7748(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		// Section 5.2, iterated, alone and in a batch.
		want := unhex("684cf59ba83309552800ef566f2f4d3c1c3887c49360e3875f2eb94d99532c51")
		for n := 1; n <= 2; n++ {
			k, u := basePoints(n), basePoints(n)
			for range 1000 {
				k, u = mult(k, u), k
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
	want, wantBase := references(t, scalars, points), references(t, scalars, basePoints(257))
	onEachPath(t, func(t *testing.T) {
		for _, n := range sizes {
			require.Equal(t, want[:n], mult(scalars[:n], points[:n]), "batch of %d", n)
			require.Equal(t, wantBase[:n], baseMult(scalars[:n]), "batch of %d", n)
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
	want, wantBase := references(t, scalars, points), references(t, edge, basePoints(n))
	onEachPath(t, func(t *testing.T) {
		for i := range want {
			require.Equal(t, want[i:i+1], mult(scalars[i:i+1], points[i:i+1]), "case %d alone", i)
		}
		shifts := 16
		if Path() == "scalar" {
			shifts = 1
		}
		// A prefix of each length moves every case through all the lanes.
		for shift := range shifts {
			prefix := random(5, shift)
			require.Equal(t, want, mult(slices.Concat(prefix, scalars), slices.Concat(prefix, points))[shift:])
			require.Equal(t, wantBase, baseMult(slices.Concat(prefix, edge))[shift:])
			for at := shift % 8; at+8 <= len(want); at += 8 {
				require.Equal(t, want[at:at+8], mult(scalars[at:at+8], points[at:at+8]))
			}
		}
	})
}

// The results of a batch share an inversion, which a zero must not spoil.
func TestLowOrderPointLeavesOthersAlone(t *testing.T) {
	const n = 24
	scalars, points := random(6, n), random(7, n)
	good := references(t, scalars, points)
	onEachPath(t, func(t *testing.T) {
		for i, bad := range lowOrder() {
			for at := range n {
				if Path() == "scalar" && at != i {
					continue
				}
				mixed, want := slices.Clone(points), slices.Clone(good)
				mixed[at], want[at] = bad, [32]byte{}
				require.Equal(t, want, mult(scalars, mixed), "%x at %d", bad, at)
			}
		}
		bad := lowOrder()
		require.Equal(t, make([][32]byte, len(bad)), mult(scalars[:len(bad)], bad))
	})
}

// A scalar that repeats one five-bit window reaches a whole column of the
// fixed-base table.
func TestEveryDigit(t *testing.T) {
	var scalars [][32]byte
	for window := range 32 {
		x := new(big.Int)
		for bit := 3; bit < 256; bit++ {
			x.SetBit(x, bit, uint(window>>((bit-3)%5)&1))
		}
		scalars = append(scalars, encode(x))
	}
	scalars = append(scalars, random(8, 300)...)
	want := references(t, scalars, basePoints(len(scalars)))
	onEachPath(t, func(t *testing.T) { require.Equal(t, want, baseMult(scalars)) })
}

func TestNoAllocation(t *testing.T) {
	out, scalars, points := dirty(17), random(9, 17), random(10, 17)
	onEachPath(t, func(t *testing.T) {
		require.Zero(t, testing.AllocsPerRun(3, func() {
			ScalarMult(out, scalars, points)
			ScalarMult(out[:1], scalars[:1], points[:1])
			ScalarBaseMult(out, scalars)
		}))
	})
}

func TestAssemblyIsConstantTime(t *testing.T) { asmtest.Require(t, "kernel_amd64.s") }

func TestLengthsMustMatch(t *testing.T) {
	require.Panics(t, func() { ScalarMult(dirty(2), dirty(3), dirty(2)) })
	require.Panics(t, func() { ScalarMult(dirty(2), dirty(2), dirty(3)) })
	require.Panics(t, func() { ScalarBaseMult(dirty(2), dirty(3)) })
}

func TestForceScalarNests(t *testing.T) {
	before := Path()
	outer, inner := ForceScalar(), ForceScalar()
	outer()
	outer()
	require.Equal(t, "scalar", Path())
	inner()
	require.Equal(t, before, Path())
}

// FuzzX25519 puts one case among others, at a place and in a batch size that
// the fuzzer picks.
func FuzzX25519(f *testing.F) {
	for i, v := range boundary() {
		f.Add(random(byte(i), 1)[0][:], v[:], uint8(i), uint8(3*i))
	}
	const most = 25
	others := random(11, most)
	wantOthers := references(f, others, others)
	f.Fuzz(func(t *testing.T, scalar, point []byte, size, place uint8) {
		n := 1 + int(size)%most
		at := int(place) % n
		scalars, points, want := slices.Clone(others[:n]), slices.Clone(others[:n]), slices.Clone(wantOthers[:n])
		copy(scalars[at][:], scalar)
		copy(points[at][:], point)
		want[at] = reference(t, scalars[at], points[at])
		require.Equal(t, want, mult(scalars, points))
		require.Equal(t, want[at], mult(scalars[at:at+1], points[at:at+1])[0])
		require.Equal(t, reference(t, scalars[at], [32]byte{9}), baseMult(scalars)[at])
	})
}

func BenchmarkBatch(b *testing.B) {
	for _, path := range []string{"best", "scalar"} {
		for _, n := range []int{1, 8, 16, 128} {
			out, scalars, points := dirty(n), random(1, n), random(2, n)
			run := func(name string, f func()) {
				b.Run(fmt.Sprintf("op=%s/path=%s/n=%d", name, path, n), func(b *testing.B) {
					if path == "scalar" {
						defer ForceScalar()()
					}
					for b.Loop() {
						f()
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/X25519")
					require.Equal(b, reference(b, scalars[n-1], points[n-1]), out[n-1])
				})
			}
			run("mult", func() { ScalarMult(out, scalars, points) })
			points = basePoints(n)
			run("base", func() { ScalarBaseMult(out, scalars) })
		}
	}
}
