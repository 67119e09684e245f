package prf_test

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"filippo.io/edwards25519"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/prf"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func scalar(k *prf.PrivateKey) *edwards25519.Scalar {
	return must(new(edwards25519.Scalar).SetCanonicalBytes(k.Bytes()))
}

func TestBothEndsGetTheSpecifiedFunction(t *testing.T) {
	seed, a, b := kdf.GenerateHashSeed(), prf.GenerateKey(), prf.GenerateKey()
	z := new(edwards25519.Point).ScalarBaseMult(new(edwards25519.Scalar).Multiply(scalar(a), scalar(b)))
	key := must(seed.Hash([32]byte(z.BytesMontgomery())))
	h := hmac.New(sha256.New, key[:])
	h.Write([]byte("input"))

	for _, k := range []*prf.Key{must(a.Pair(b.Public(), seed)), must(b.Pair(a.Public(), seed)), must(prf.NewKey(key[:]))} {
		assert.Equal(t, key[:], k.Bytes())
		assert.Equal(t, [32]byte(h.Sum(nil)), must(k.Eval([]byte("input"))))
	}
	assert.NotEqual(t, key[:], must(a.Pair(a.Public(), seed)).Bytes())
	assert.NotEqual(t, key[:], must(a.Pair(b.Public(), kdf.GenerateHashSeed())).Bytes())
}

func TestKeysAreCopiedInAndOut(t *testing.T) {
	k := prf.GenerateKey()
	private, public, pairwise := k.Bytes(), k.Public().Bytes(), bytes.Repeat([]byte{7}, prf.KeySize)
	k2, p2, s2 := must(prf.NewPrivateKey(private)), must(prf.NewPublicKey(public)), must(prf.NewKey(pairwise))
	for _, b := range [][]byte{private, public, pairwise, k2.Bytes(), p2.Bytes(), s2.Bytes()} {
		clear(b)
	}
	assert.Equal(t, k.Bytes(), k2.Bytes())
	assert.Equal(t, k2.Public().Bytes(), p2.Bytes())
	assert.Equal(t, bytes.Repeat([]byte{7}, prf.KeySize), s2.Bytes())
}

func TestOnlyThePrimeOrderSubgroupIsAccepted(t *testing.T) {
	order8 := must(new(edwards25519.Point).SetBytes(must(hex.DecodeString("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05"))))
	good := must(new(edwards25519.Point).SetBytes(prf.GenerateKey().Public().Bytes()))
	torsion := edwards25519.NewIdentityPoint()
	for range 7 {
		torsion.Add(torsion, order8)
		for _, p := range []*edwards25519.Point{torsion, new(edwards25519.Point).Add(good, torsion)} {
			_, err := prf.NewPublicKey(p.Bytes())
			assert.ErrorContains(t, err, "torsion")
		}
	}
	for encoding, cause := range map[string]string{
		"0100000000000000000000000000000000000000000000000000000000000000": "identity",
		"0100000000000000000000000000000000000000000000000000000000000080": "not canonical", // x = −0
		"eeffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f": "not canonical", // y = p + 1
		"0200000000000000000000000000000000000000000000000000000000000000": "not on the curve",
		"01": "1 bytes",
		"":   "0 bytes",
	} {
		_, err := prf.NewPublicKey(must(hex.DecodeString(encoding)))
		assert.ErrorContains(t, err, cause, encoding)
	}
}

func TestBadPrivateKeys(t *testing.T) {
	for _, b := range [][]byte{nil, make([]byte, 32), bytes.Repeat([]byte{0xff}, 32), bytes.Repeat([]byte{1}, 33)} {
		_, err := prf.NewPrivateKey(b)
		assert.Error(t, err)
	}
	_, err := prf.NewKey(make([]byte, 32))
	assert.ErrorContains(t, err, "32 bytes")
}

func TestProofBindsKeyAndContext(t *testing.T) {
	k, context := prf.GenerateKey(), []byte("context")
	proof := must(k.Prove(context))
	require.NoError(t, k.Public().Verify(context, proof))
	assert.Error(t, k.Public().Verify([]byte("other"), proof))
	assert.Error(t, prf.GenerateKey().Public().Verify(context, proof))
	assert.Error(t, k.Public().Verify(context, proof[:63]))
	for i := range proof {
		changed := bytes.Clone(proof)
		changed[i] ^= 1
		assert.Error(t, k.Public().Verify(context, changed), "byte %d", i)
	}
	assert.NotEqual(t, proof[:32], must(k.Prove(nil))[:32], "a repeated commitment gives the key away")

	// s + ℓ is the same number in the group, in a second encoding.
	order, _ := new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)
	s := proof[32:]
	slices.Reverse(s)
	order.Add(order, new(big.Int).SetBytes(s)).FillBytes(s)
	slices.Reverse(s)
	assert.Error(t, k.Public().Verify(context, proof))
}

func TestMissingKeysGiveErrors(t *testing.T) {
	seed, good := kdf.GenerateHashSeed(), prf.GenerateKey()
	for _, k := range []*prf.PrivateKey{nil, {}} {
		assert.Nil(t, k.Bytes())
		_, err := k.Prove(nil)
		assert.Error(t, err)
		_, err = k.Pair(good.Public(), seed)
		assert.Error(t, err)
	}
	for _, k := range []*prf.PublicKey{nil, {}} {
		assert.Nil(t, k.Bytes())
		assert.Error(t, k.Verify(nil, make([]byte, prf.ProofSize)))
		_, err := good.Pair(k, seed)
		assert.Error(t, err)
	}
	for _, k := range []*prf.Key{nil, {}} {
		assert.Nil(t, k.Bytes())
		_, err := k.Eval(nil)
		assert.Error(t, err)
	}
	_, err := good.Pair(good.Public(), nil)
	assert.Error(t, err)
}

func TestSecretsAreNotPrinted(t *testing.T) {
	k := prf.GenerateKey()
	pairwise := must(k.Pair(k.Public(), kdf.GenerateHashSeed()))
	assert.False(t, leaktest.Shows(pairwise, pairwise.Bytes()))
	assert.False(t, leaktest.Shows(k, k.Bytes()))
	// A Scalar is stored in Montgomery form, which is just as secret.
	limb := strings.Fields(strings.Trim(fmt.Sprint(*scalar(k)), "{[]}"))[0]
	for _, verb := range []string{"%v", "%+v", "%s"} {
		assert.NotContains(t, fmt.Sprintf(verb, *k), limb)
	}
}
