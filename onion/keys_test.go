package onion_test

import (
	"bytes"
	"crypto/ecdh"
	"crypto/hpke"
	"encoding/hex"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/onion"
)

func TestKeysSerialiseAsInHPKE(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		kem := hpke.DHKEM(ecdh.X25519())
		if s == onion.XWingAES256GCM {
			kem = hpke.MLKEM768X25519()
		}
		raw := bytes.Repeat([]byte{0xbf}, 32) // not clamped
		theirs, err := kem.NewPrivateKey(raw)
		require.NoError(t, err)
		want, err := theirs.Bytes()
		require.NoError(t, err)

		key, err := onion.NewPrivateKey(s, raw)
		require.NoError(t, err)
		public := key.Public().Bytes()
		pub, err := onion.NewPublicKey(s, public)
		require.NoError(t, err)
		for _, b := range [][]byte{raw, public, key.Bytes(), pub.Bytes()} {
			scribble(b) // keys copy in and out
		}
		require.Equal(t, want, key.Bytes())
		require.Equal(t, theirs.PublicKey().Bytes(), pub.Bytes())
		require.Equal(t, s, pub.Suite())
		require.False(t, leaktest.Shows(key, want))
	})
}

func TestWeakAndNonCanonicalPublicKeysAreRefused(t *testing.T) {
	probe, err := ecdh.X25519().NewPrivateKey(bytes.Repeat([]byte{5}, 32))
	require.NoError(t, err)
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		pub, _, err := onion.Gen(s)
		require.NoError(t, err)
		good := pub.Bytes()
		with := func(u []byte) error {
			_, err := onion.NewPublicKey(s, slices.Concat(good[:len(good)-32], u))
			return err
		}
		for _, h := range []string{
			"0000000000000000000000000000000000000000000000000000000000000000",
			"0100000000000000000000000000000000000000000000000000000000000000",
			"e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800",
			"5f9c95bca3508c24b1d0b1559c83ef5b04445cc4581c8e86d8224eddd09f1157",
			"ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
			"edffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
			"eeffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
		} {
			u, err := hex.DecodeString(h)
			require.NoError(t, err)
			point, err := ecdh.X25519().NewPublicKey(u)
			require.NoError(t, err)
			_, err = probe.ECDH(point)
			require.Error(t, err, "%s should have low order", h)
			require.Error(t, with(u), h)
			u[31] |= 0x80
			require.Error(t, with(u), h)
		}

		u := bytes.Clone(good[len(good)-32:])
		require.NoError(t, with(u))
		u[31] |= 0x80
		require.ErrorContains(t, with(u), "canonical")
		ninePlusP := slices.Concat([]byte{0xf6}, bytes.Repeat([]byte{0xff}, 30), []byte{0x7f})
		require.ErrorContains(t, with(ninePlusP), "canonical")
		require.ErrorContains(t, with(u[:31]), "bytes, want")

		if s == onion.XWingAES256GCM {
			good[0], good[1] = 0xff, 0xff // a coefficient over q
			require.ErrorContains(t, with(good[len(good)-32:]), "ML-KEM")
		}
	})
}

func TestMissingKeysAndUnknownSuites(t *testing.T) {
	for _, key := range []*onion.PrivateKey{nil, {}} {
		require.Nil(t, key.Bytes())
		require.Nil(t, key.Public().Bytes())
	}
	require.Nil(t, new(onion.PublicKey).Bytes())
	_, err := onion.NewPrivateKey(onion.X25519AES128GCM, nil)
	require.ErrorContains(t, err, "0 bytes, want 32")
	for _, s := range []onion.Suite{0, 4} {
		_, _, err := onion.Gen(s)
		require.ErrorContains(t, err, "unknown Suite")
		_, err = onion.NewPublicKey(s, make([]byte, 32))
		require.ErrorContains(t, err, "unknown Suite")
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]onion.Suite{
		"X25519AES128GCM": 1, "x25519-chacha20-poly1305": 2, "X-Wing": 3, "aes": 1, "2": 2,
	} {
		got, err := onion.ParseSuite(name)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for _, name := range []string{"", "0", "-1", "rsa"} {
		_, err := onion.ParseSuite(name)
		require.ErrorContains(t, err, "unknown suite")
	}
	require.Equal(t, "Suite(9)", onion.Suite(9).String())
	require.Equal(t, "dummy Kind(0)", onion.Dummy.String()+" "+onion.Kind(0).String())
	require.Contains(t, []string{"avx512-ifma", "avx2", "scalar"}, onion.X25519Path())
}
