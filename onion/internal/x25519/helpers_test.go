package x25519

import (
	"crypto/ecdh"
	"encoding/hex"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func native() []*backEnd { return append(supported(), portable) }

func onEach(t *testing.T, backEnds []*backEnd, f func(*testing.T, *backEnd)) {
	for _, b := range backEnds {
		t.Run(b.name, func(t *testing.T) { f(t, b) })
	}
}

// sharedSecret is X25519 by crypto/ecdh, which reports a zero result as an error.
func sharedSecret(t testing.TB, key *ecdh.PrivateKey, point [32]byte) [32]byte {
	peer, err := ecdh.X25519().NewPublicKey(point[:])
	require.NoError(t, err)
	secret, err := key.ECDH(peer)
	if err != nil {
		require.ErrorContains(t, err, "low order")
		return [32]byte{}
	}
	return [32]byte(secret)
}

// references returns the results of ScalarMult and of ScalarBaseMult, by crypto/ecdh.
func references(t testing.TB, scalars, points [][32]byte) (shared, public [][32]byte) {
	shared, public = make([][32]byte, len(scalars)), make([][32]byte, len(scalars))
	for i := range scalars {
		key, err := ecdh.X25519().NewPrivateKey(scalars[i][:])
		require.NoError(t, err)
		shared[i] = sharedSecret(t, key, points[i])
		copy(public[i][:], key.PublicKey().Bytes())
	}
	return shared, public
}

func reference(t testing.TB, scalar, point [32]byte) [32]byte {
	shared, _ := references(t, [][32]byte{scalar}, [][32]byte{point})
	return shared[0]
}

func basePoints(n int) [][32]byte { return slices.Repeat([][32]byte{{9}}, n) }

// dirty returns an output slice that shows any entry left unwritten.
func dirty(n int) [][32]byte { return slices.Repeat([][32]byte{{0xa5}}, n) }

func (b *backEnd) mult(scalars, points [][32]byte) [][32]byte {
	out := dirty(len(scalars))
	b.scalarMult(out, scalars, points)
	return out
}

func (b *backEnd) baseMult(scalars [][32]byte) [][32]byte {
	out := dirty(len(scalars))
	b.scalarBaseMult(out, scalars)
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

func decode(b [32]byte) *big.Int {
	slices.Reverse(b[:])
	return new(big.Int).SetBytes(b[:])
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
// and mixes of empty and all-ones limbs of both sizes.
func boundary() [][32]byte {
	values := append(lowOrder(), [32]byte{2}, [32]byte{9}, encode(plus(pow2(256), -1)))
	for d := int64(-2); d < 22; d++ {
		values = append(values, encode(plus(prime, d)))
	}
	for limbs := range 32 {
		x, y := new(big.Int), new(big.Int)
		for bit := range 255 {
			x.SetBit(x, bit, uint(limbs>>(bit/52)&1))
			y.SetBit(y, bit, uint(limbs>>(2*bit/51%5)&1))
		}
		values = append(values, encode(x), encode(plus(x, 1)), encode(y))
	}
	return values
}

// everyWindow lists scalars that repeat one five-bit window, and so reach a whole
// column of the fixed-base table.
func everyWindow() (scalars [][32]byte) {
	for window := range 32 {
		x := new(big.Int)
		for bit := 3; bit < 256; bit++ {
			x.SetBit(x, bit, uint(window>>((bit-3)%5)&1))
		}
		scalars = append(scalars, encode(x))
	}
	return scalars
}
