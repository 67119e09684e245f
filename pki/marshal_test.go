package pki

import (
	"encoding"
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/keytext"
	"github.com/ramson-project/ramson/onion"
)

// stores checks that v survives JSON however it is held, and that bad texts,
// given by the cause that their error names, are refused and change nothing.
func stores[T encoding.TextMarshaler](t *testing.T, v *T, bad map[string][]byte) {
	t.Helper()
	type config struct {
		Pointer, Nil *T
		Value, Zero  T
		Map          map[string]T
	}
	stored := must(json.Marshal(config{Pointer: v, Value: *v, Map: map[string]T{"a": *v}}))
	var got config
	require.NoError(t, json.Unmarshal(stored, &got))
	text := must((*v).MarshalText())
	require.NotEmpty(t, text)
	for _, loaded := range []T{*got.Pointer, got.Value, got.Map["a"]} {
		assert.Equal(t, text, must(loaded.MarshalText()))
	}
	assert.Nil(t, got.Nil)
	assert.Zero(t, got.Zero)
	assert.Error(t, json.Unmarshal([]byte(`{"Pointer":{}}`), &got), "it would load as nothing")

	bad["secret identity"] = must(Generate(aes)).SecretText()
	bad["line "] = text[:len(text)*3/4]
	for cause, b := range bad {
		assert.ErrorContains(t, any(got.Pointer).(encoding.TextUnmarshaler).UnmarshalText(b), cause)
		assert.Equal(t, text, must((*got.Pointer).MarshalText()))
	}
	assert.ErrorContains(t, any(got.Nil).(encoding.TextUnmarshaler).UnmarshalText(text), "nil")
}

func TestPublicValuesStoreAndLoad(t *testing.T) {
	for _, suite := range []onion.Suite{aes, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		m, other := must(Generate(suite)).Public(), must(Generate(suite)).Public()
		d := must(NewDirectory([]*Member{m, other}))
		stores(t, m, map[string][]byte{
			"does not verify":            keytext.Member.Append(nil, m.proofContext(), m.prfKey.Bytes(), other.proof),
			"this is a public onion key": must(m.onionKey.MarshalText()),
		})
		stores(t, d, map[string][]byte{"onion key": append(d.Text(), m.String()...)})
		stores(t, m.OnionKey(), map[string][]byte{
			"low order":               keytext.OnionKey.Append(nil, suiteBytes(aes), make([]byte, 32)),
			"unknown Suite 9":         keytext.OnionKey.Append(nil, suiteBytes(9), m.onionKey.Bytes()),
			"too short":               keytext.OnionKey.Append(nil, []byte{0}),
			"this is a public member": []byte(m.String()),
		})
		stores(t, m.PRFKey(), map[string][]byte{"torsion": keytext.PRFKey.Append(nil, make([]byte, 32))})
		stores(t, d.HashSeed(), map[string][]byte{"multiplier is zero": keytext.HashSeed.Append(nil, make([]byte, 64))})
	}
}

func TestSecretsMarshalAsNothing(t *testing.T) {
	ids, members := generate(1)
	id, d := ids[0], must(NewDirectory(members))
	pairwise := must(id.PairwiseKeys(d))
	for _, v := range []any{id, *id, id.OnionKey(), id.PRFKey(), pairwise, pairwise.keys[0]} {
		assert.Equal(t, "{}", string(must(json.Marshal(v))), "%T", v)
	}
	var loaded *Identity
	require.NoError(t, json.Unmarshal([]byte("{}"), &loaded))
	assert.ErrorContains(t, errOf(loaded.ID(d)), "secrets marshal as nothing: store its SecretText")
}
