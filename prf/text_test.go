package prf_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/prf"
)

func TestALoadedPublicKeyVerifies(t *testing.T) {
	key, context := prf.GenerateKey(), []byte("context")
	text, proof := must(key.Public().MarshalText()), must(key.Prove(context))
	var loaded prf.PublicKey
	require.NoError(t, loaded.UnmarshalText(text))
	require.NoError(t, loaded.Verify(context, proof))

	require.Error(t, loaded.UnmarshalText(text[:len(text)-2]))
	require.Equal(t, key.Public().Bytes(), loaded.Bytes(), "bad text changes nothing")

	require.Empty(t, must(prf.PublicKey{}.MarshalText()))
}
