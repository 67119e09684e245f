package ramson_test

import (
	"encoding"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
	"github.com/ramson-project/ramson/pki"
)

// second is the folder of what the second release wrote.
const second = "a8583c8/"

func releasedDirectory(t *testing.T) *pki.Directory {
	directory, err := pki.ParseDirectory(released(t, second+"directory.txt"))
	require.NoError(t, err)
	return directory
}

func releasedIdentity(t *testing.T, dir string, id onion.PartyID) *pki.Identity {
	identity, err := pki.ParseIdentity(released(t, fmt.Sprint(dir, "identity", id, ".txt")))
	require.NoError(t, err)
	return identity
}

// opensAsText checks that a file loads as want, and is how want is still written.
func opensAsText[T encoding.TextMarshaler](t *testing.T, name string, want T) {
	var got T
	require.NoError(t, any(&got).(encoding.TextUnmarshaler).UnmarshalText(released(t, name)), name)
	for _, value := range []T{got, want} {
		written, err := value.MarshalText()
		require.NoError(t, err, name)
		assert.Equal(t, string(released(t, name)), string(written), name)
	}
}

func TestReleasedTextFormsOpen(t *testing.T) {
	directory, member := releasedDirectory(t), releasedIdentity(t, second, 0).Public()
	opensAsText(t, second+"directory.txt", *directory)
	opensAsText(t, second+"hashseed.txt", *directory.HashSeed())
	opensAsText(t, second+"onionkey.txt", *member.OnionKey())
	opensAsText(t, second+"prfkey.txt", *member.PRFKey())
	opensAsText(t, second+"suite.txt", onion.X25519AES128GCM)

	var stored pki.Member
	require.NoError(t, json.Unmarshal(released(t, second+"member.json"), &stored))
	assert.Equal(t, member.String(), stored.String())
}

func TestReleasedSpecsOpen(t *testing.T) {
	butterfly, err := padded.Butterfly(2, 3)
	require.NoError(t, err)
	servers := []onion.PartyID{3, 1, 4, 2}
	for name, protocol := range map[string]mix.Protocol{
		"noisy":   noisy.Params{Hops: 3, Noise: 2},
		"active":  active.Params{Hops: 3, Checkpoints: 2, Threshold: 50},
		"passive": passive.Params{Hops: 3, Servers: servers},
		"padded":  padded.Params{Topology: butterfly, Servers: servers, PacketSize: 17},
	} {
		t.Run(name, func(t *testing.T) {
			spec := session.Spec{
				Directory: releasedDirectory(t), Protocol: protocol, MessageSize: 32, Number: 1<<53 + 1,
				Start: time.Date(2030, 1, 31, 12, 0, 0, 5, time.UTC), Round: 1500 * time.Millisecond,
			}
			opensAs(t, second+name+"/spec.json", spec)
			digest, err := spec.Digest()
			require.NoError(t, err)
			assert.Equal(t, string(released(t, second+name+"/digest.txt")), digest)

			// A released node refuses a key that it does not know.
			written, err := json.Marshal(spec)
			require.NoError(t, err)
			assert.JSONEq(t, string(released(t, second+name+"/spec.json")), string(written))

			relaysReleasedOnion(t, second+name, spec)
		})
	}
}

// relaysReleasedOnion gives the onion in dir to the party that its file is named for.
func relaysReleasedOnion(t *testing.T, dir string, spec session.Spec) {
	files, err := filepath.Glob(filepath.Join("testdata", "released", dir, "*.onion"))
	require.NoError(t, err)
	require.Len(t, files, 1)
	name := filepath.Base(files[0])
	hop := onion.PartyID(name[0] - '0')

	party, err := spec.Protocol.NewParty(mix.Config{
		Identity: releasedIdentity(t, second, hop), Directory: spec.Directory,
		Session: spec.Number, MessageSize: spec.MessageSize,
	})
	require.NoError(t, err)
	_, err = party.Start(nil)
	require.NoError(t, err)
	out, err := party.Step([][]byte{released(t, dir+"/"+name)})
	require.NoError(t, err)
	assert.Equal(t, 1, len(out.Send)-out.Stats.Padding, "onions relayed")
}

func TestReleasedRecordsStillRefuseTheirNumbers(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS(filepath.Join("testdata", "released", second, "records"))))
	records, directory := session.Folder(folder), releasedDirectory(t)

	used := map[onion.PartyID][]uint64{0: {0, 7, math.MaxUint64}, 1: {8}}
	for id, numbers := range used {
		for _, number := range numbers {
			assert.ErrorIs(t, records.Check(directory.Member(id), number), session.ErrUsed)
			assert.ErrorIs(t, records.Claim(directory.Member(id), number), session.ErrUsed)
		}
	}
	assert.NoError(t, records.Claim(directory.Member(0), 8))
	assert.NoError(t, records.Claim(directory.Member(1), 7))
}

func TestReleasedRepliesOpen(t *testing.T) {
	for i, suite := range []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		t.Run(suite.String(), func(t *testing.T) {
			dir := fmt.Sprintf("%sreply%d/", second, i+1)
			p := reply.Params{Suite: suite, MaxHops: 3, NonceSize: 4, RequestSize: 48, AnswerSize: 32}
			opensAs(t, dir+"params.json", p)

			deliver := func(packet []byte) reply.Result {
				layer := reply.Result{Packet: packet}
				for hop := range onion.PartyID(2) {
					var err error
					key := releasedIdentity(t, dir, hop).OnionKey()
					layer, err = reply.Proc(p, key, layer.Next, []byte("epoch 7"), layer.Packet)
					require.NoError(t, err)
					assert.Equal(t, []byte{'n', byte(hop)}, layer.Nonce)
				}
				return layer
			}
			assert.Equal(t, "a request", string(deliver(released(t, dir+"request.packet")).Message))

			ticket, err := reply.NewTicket(released(t, dir+"ticket"))
			require.NoError(t, err)
			assert.Equal(t, released(t, dir+"ticket"), ticket.Bytes())
			_, packet, err := reply.FormReply(p, released(t, dir+"block"), []byte("an answer"))
			require.NoError(t, err)
			for _, packet := range [][]byte{released(t, dir+"reply.packet"), packet} {
				answer, err := ticket.Open(p, deliver(packet))
				require.NoError(t, err)
				assert.Equal(t, "an answer", string(answer))
			}
		})
	}
}
