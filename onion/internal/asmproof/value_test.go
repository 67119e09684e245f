package asmproof

import (
	"crypto/sha256"
	"encoding/binary"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func lowWord(e Element) uint32 { return binary.LittleEndian.Uint32(e.Bytes()) }

// useTrueOperations makes opaque compute what it stands for. The point is then a
// real run of the code, and no longer a random one.
func useTrueOperations(t *testing.T) {
	was := opaque
	t.Cleanup(func() { opaque = was })
	opaque = func(op opaqueOp, immediate int, operands ...Element) Element {
		x := lowWord(operands[0])
		switch op {
		case shiftOp:
			return small(uint64(x >> immediate))
		case rotateOp:
			return small(uint64(bits.RotateLeft32(x, -immediate)))
		case logicOp:
			y, z, result := lowWord(operands[1]), lowWord(operands[2]), uint64(0)
			for i := range 32 {
				row := 4*(x>>i&1) + 2*(y>>i&1) + z>>i&1
				result |= uint64(immediate>>row&1) << i
			}
			return small(result)
		}
		require.Equal(t, quotientOp, op)
		b := operands[0].Bytes()
		slices.Reverse(b)
		n := new(big.Int).SetBytes(b)
		slices.Reverse(n.Rsh(n, uint(immediate)).FillBytes(b))
		return fromBytes([32]byte(b))
	}
}

// At a real input, each polynomial must give what the CPU would, within its bounds.
func TestValuesAreSound(t *testing.T) {
	useTrueOperations(t)
	type sample struct {
		*value
		n uint64
	}
	product := func(a, b sample) (lowHalf, highHalf sample) {
		low, high := mul52(a.value, b.value)
		hi, lo := bits.Mul64(a.n&ones(52), b.n&ones(52))
		return sample{low, lo & ones(52)}, sample{high, hi<<12 | lo>>52}
	}
	ops := []func(a, b sample, k int) sample{
		func(a, b sample, _ int) sample { return sample{add(a.value, b.value), a.n + b.n} },
		func(a, b sample, _ int) sample { return sample{sub(a.value, b.value), a.n - b.n} },
		func(a, b sample, _ int) sample {
			return sample{mul32(a.value, b.value), a.n & ones(32) * (b.n & ones(32))}
		},
		func(a, b sample, _ int) sample { low, _ := product(a, b); return low },
		func(a, b sample, _ int) sample { _, high := product(a, b); return high },
		func(a, _ sample, k int) sample { return sample{shiftLeft(a.value, k), a.n << k} },
		func(a, _ sample, k int) sample { return sample{shiftRight(a.value, k), a.n >> k} },
		func(a, _ sample, _ int) sample { return sample{shiftRight(a.value, 1), a.n >> 1} },
		func(a, b sample, _ int) sample { return sample{and(a.value, b.value), a.n & b.n} },
		func(a, b sample, _ int) sample { return sample{or(a.value, b.value), a.n | b.n} },
	}
	r := rand.New(rand.NewPCG(1, 2))
	run := func() uint64 { return ones(r.IntN(65)) << r.IntN(64) }
	edgy := func() uint64 { return []uint64{r.Uint64(), 0, ones(64), run()}[r.IntN(4)] >> r.IntN(64) }
	checked := make([]int, len(ops))
	for range 3000 {
		var pool []sample
		for range 3 {
			x, mask := []uint64{edgy(), edgy(), edgy()}, run()
			slices.Sort(x)
			n := x[r.IntN(3)]
			pool = append(pool, sample{&value{min: x[0], max: x[2], poly: small(n)}, n}, sample{constant(mask), mask})
		}
		for range 40 {
			a, b, k, op := pool[r.IntN(len(pool))], pool[r.IntN(len(pool))], r.IntN(70), r.IntN(len(ops))
			var z sample
			refused := try(func() { z = ops[op](a, b, k) })
			if refused != nil {
				continue
			}
			sound := z.min <= z.n && z.n <= z.max && equal(z.poly, small(z.n)) && (!z.even || z.n%2 == 0)
			require.True(t, sound, "operation %d of %#x, %#x and %d", op, a.n, b.n, k)
			pool = append(pool, z)
			checked[op]++
		}
	}
	require.Greater(t, slices.Min(checked), 1000)
}

func TestTheSpecificationIsSHA256(t *testing.T) {
	useTrueOperations(t)
	words := func(b []byte) (w []*value) {
		for chunk := range slices.Chunk(b, 4) {
			w = append(w, constant(uint64(binary.BigEndian.Uint32(chunk))))
		}
		return w
	}
	initial, err := sha256.New().(interface{ MarshalBinary() ([]byte, error) }).MarshalBinary()
	require.NoError(t, err)
	padded := [64]byte{'a', 'b', 'c', 0x80, 63: 24}

	var got []byte
	for _, w := range compress(words(initial[4:36]), words(padded[:])) {
		got = binary.BigEndian.AppendUint32(got, lowWord(w.poly))
	}
	require.Equal(t, sha256.Sum256([]byte("abc")), [32]byte(got))
}
