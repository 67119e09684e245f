package kdf_test

import (
	"bytes"
	"crypto/hkdf"
	"crypto/sha256"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/kdf"
)

func TestLabeledHKDFMatchesCryptoHKDF(t *testing.T) {
	for _, n := range []int{0, 1, 12, 31, 32, 33, 64, 70, 1397, 8160} {
		salt, ikm, info := bytes.Repeat([]byte{1}, n%100), bytes.Repeat([]byte{2}, n%77), bytes.Repeat([]byte{3}, n%90)
		wantPRK, err := hkdf.Extract(sha256.New, slices.Concat([]byte("HPKE-v1suiteone"), ikm), salt)
		require.NoError(t, err)
		prk := kdf.LabeledExtract("suite", salt, "one", ikm)
		require.Equal(t, wantPRK, prk[:])

		want, err := hkdf.Expand(sha256.New, wantPRK, string([]byte{byte(n >> 8), byte(n)})+"HPKE-v1suitetwo"+string(info), n)
		require.NoError(t, err)
		got := make([]byte, n)
		require.NoError(t, kdf.LabeledExpand(got, "suite", prk, "two", info))
		require.Equal(t, want, got)
	}
	require.ErrorContains(t, kdf.LabeledExpand(make([]byte, 8161), "", [32]byte{}, "", nil), "8160")
}

var prime = new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 255), big.NewInt(19))

func littleEndian(x *big.Int) []byte {
	b := x.FillBytes(make([]byte, 32))
	slices.Reverse(b)
	return b
}

func TestHashMatchesBigArithmetic(t *testing.T) {
	rng := rand.NewChaCha8([32]byte{})
	values := []*big.Int{big.NewInt(1), big.NewInt(19), new(big.Int).Sub(prime, big.NewInt(1))}
	for range 9 {
		var b [40]byte
		rng.Read(b[:])
		values = append(values, new(big.Int).Mod(new(big.Int).SetBytes(b[:]), prime))
	}
	for _, a := range values {
		for _, b := range values {
			seed, err := kdf.NewHashSeed(append(littleEndian(a), littleEndian(b)...))
			require.NoError(t, err)
			for _, u := range values {
				want := new(big.Int).Mul(a, u)
				want.Add(want, b).Mod(want, prime)
				got, err := seed.Hash([32]byte(littleEndian(u)))
				require.NoError(t, err)
				require.Equal(t, littleEndian(want)[:16], got[:])
			}
		}
	}
}

func TestBadHashSeeds(t *testing.T) {
	one, zero := littleEndian(big.NewInt(1)), make([]byte, 32)
	topBit := littleEndian(new(big.Int).SetBit(big.NewInt(1), 255, 1))
	for name, b := range map[string][]byte{
		"empty":   nil,
		"long":    slices.Concat(one, one, one),
		"a = 0":   slices.Concat(zero, one),
		"a = p":   slices.Concat(littleEndian(prime), one),
		"b = p":   slices.Concat(one, littleEndian(prime)),
		"top bit": slices.Concat(topBit, one),
	} {
		_, err := kdf.NewHashSeed(b)
		require.Error(t, err, name)
	}
	for _, s := range []*kdf.HashSeed{nil, {}} {
		_, err := s.Hash([32]byte{1})
		require.Error(t, err)
		_, err = kdf.NewHashSeed(s.Bytes())
		require.Error(t, err)
	}
}

func TestGeneratedSeedsDifferAndDecode(t *testing.T) {
	a, b := kdf.GenerateHashSeed(), kdf.GenerateHashSeed()
	require.NotEqual(t, a.Bytes(), b.Bytes())
	again, err := kdf.NewHashSeed(a.Bytes())
	require.NoError(t, err)
	require.Equal(t, a.Bytes(), again.Bytes())
}

func Example() {
	prk := kdf.LabeledExtract("my app v1", nil, "root", []byte("input keying material"))
	send, receive := make([]byte, 16), make([]byte, 16)
	if err := kdf.LabeledExpand(send, "my app v1", prk, "send", nil); err != nil {
		panic(err)
	}
	if err := kdf.LabeledExpand(receive, "my app v1", prk, "receive", nil); err != nil {
		panic(err)
	}
	fmt.Println("same key for both labels:", bytes.Equal(send, receive))
	// Output: same key for both labels: false
}
