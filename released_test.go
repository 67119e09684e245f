package ramson_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// released returns a file that the release wrote: see write.go beside it. If one
// no longer opens, mend the library and not the file.
func released(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", "released", name))
	require.NoError(t, err)
	return data
}

// opensAs checks that a JSON file loads as want, and that want is still written
// with all of the file's keys and values.
func opensAs[T any](t *testing.T, name string, want T) {
	data := released(t, name)
	var got T
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	require.NoError(t, decoder.Decode(&got), name)
	assert.Equal(t, want, got, name)

	written, err := json.Marshal(want)
	require.NoError(t, err, name)
	var then, now map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(data, &then))
	require.NoError(t, json.Unmarshal(written, &now))
	for key, value := range then {
		assert.Equal(t, string(value), string(now[key]), "%s: %s", name, key)
	}
}

func TestReleasedKeysAndOnionsOpen(t *testing.T) {
	for i, suite := range []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		t.Run(suite.String(), func(t *testing.T) {
			dir := fmt.Sprintf("suite%d/", i+1)
			directory, err := pki.ParseDirectory(released(t, dir+"directory.txt"))
			require.NoError(t, err)
			assert.Equal(t, string(released(t, dir+"digest.txt")), fmt.Sprintf("%x", directory.Digest()))
			member, err := pki.ParseMember(released(t, dir+"member0.txt"))
			require.NoError(t, err)
			assert.Equal(t, directory.Member(0).String(), member.String())

			p := onion.Params{Suite: suite, MaxHops: 3, NonceSize: 4, MessageSize: 32}
			opensAs(t, dir+"params.json", p)

			layers := []onion.Result{{Onion: released(t, dir+"message.onion")}, {Onion: released(t, dir+"dummy.onion")}}
			for hop := range onion.PartyID(2) {
				identity, err := pki.ParseIdentity(released(t, fmt.Sprint(dir, "identity", hop, ".txt")))
				require.NoError(t, err)
				assert.Equal(t, directory.Member(hop).String(), identity.Public().String())
				for j, layer := range layers {
					layers[j], err = onion.ProcOnion(p, identity.OnionKey(), layer.Next, []byte("epoch 7"), layer.Onion)
					require.NoError(t, err)
					assert.Equal(t, []byte{'n', byte(hop)}, layers[j].Nonce)
				}
			}
			assert.Equal(t, "from the release", string(layers[0].Message))
			assert.Equal(t, onion.Dummy, layers[1].Kind)
		})
	}
}

func TestReleasedParametersOpen(t *testing.T) {
	opensAs(t, "active.json", active.Params{Hops: 36, Checkpoints: 20, Threshold: 5})
	opensAs(t, "passive.json", passive.Params{Hops: 41, Servers: []onion.PartyID{3, 1, 4, 2}})
	opensAs(t, "checkpoint.json", checkpoint.Params{Parties: 128, Rounds: 36, Checkpoints: 20})
	opensAs(t, "paper.json", plan.Paper{Lambda: 16, Alpha: 1.5, Beta: 2, Corrupt: 0.2, C: 0.5, D: 0.25})
	opensAs(t, "target_least.json", plan.Target{Parties: 128, Delta: 1e-4})
	opensAs(t, "target.json", plan.Target{
		Parties: 128, Corrupt: 0.2, Epsilon: 0.5, Delta: 0x1p-40, Loss: 0.001, Sessions: 3,
		Meeting: true, Suite: onion.XWingAES256GCM, MessageSize: 256,
	})
}

// The release wrote a topology as {}. These four servers were a butterfly, but
// would make a complete network too, so nothing may run on a guess.
func TestReleasedPaddedParamsOpenWithoutTheirTopology(t *testing.T) {
	want := padded.Params{Servers: []onion.PartyID{3, 1, 4, 2}, PacketSize: 17}
	var got padded.Params
	require.NoError(t, json.Unmarshal(released(t, "padded.json"), &got))
	assert.Equal(t, want, got)
	assert.ErrorContains(t, got.Validate(5), "no Topology")

	butterfly, err := padded.Butterfly(2, 3)
	require.NoError(t, err)
	want.Topology, got = butterfly, padded.Params{Topology: butterfly}
	require.NoError(t, json.Unmarshal(released(t, "padded.json"), &got))
	assert.Equal(t, want, got)
	assert.NoError(t, got.Validate(5))
}
