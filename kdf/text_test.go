package kdf_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/kdf"
)

func TestHashSeedAsText(t *testing.T) {
	seed := kdf.GenerateHashSeed()
	text, err := seed.MarshalText()
	require.NoError(t, err)
	var loaded kdf.HashSeed
	require.NoError(t, loaded.UnmarshalText(text))
	require.Equal(t, seed.Bytes(), loaded.Bytes())

	require.Error(t, loaded.UnmarshalText(text[:len(text)-2]))
	require.Equal(t, seed.Bytes(), loaded.Bytes(), "bad text changes nothing")

	text, err = kdf.HashSeed{}.MarshalText()
	require.NoError(t, err)
	require.Empty(t, text)
}
