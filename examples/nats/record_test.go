package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/pki"
)

func TestRecordFollowsTheKey(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, writeDemoFiles(folder, demoParties))
	claim := func(path string, number uint64) error {
		n := node{identityFile: path, directoryFile: filepath.Join(folder, "directory.txt"),
			protocol: protocol{name: "noisy"}}
		require.NoError(t, n.load())
		return n.Ledger.Claim(n.Identity.Public(), number)
	}
	original, symlink := filepath.Join(folder, "0.key"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Symlink(original, symlink))
	resaved := write(t, folder, "other name", append([]byte("\uFEFF# mine\r\n"), read(t, folder, "0.key")...))

	require.NoError(t, claim(original, 1))
	for _, path := range []string{original, resaved, symlink} {
		assert.ErrorIs(t, claim(path, 1), session.ErrUsed, path)
	}
	assert.NoError(t, claim(original, 2))
	assert.NoError(t, claim(filepath.Join(folder, "1.key"), 1))
}

func TestNothingIsSentWithoutARecord(t *testing.T) {
	folder, s := t.TempDir(), newServer(t, &server.Options{})
	require.NoError(t, writeDemoFiles(folder, demoParties))
	node := launch(t, folder, nodeArgs(s, 0, time.Now().Add(patience), "active", "-records", "no/parent")...)
	assert.Equal(t, 1, node.status())
	assert.Contains(t, node.stderr.String(), "cannot record the session")

	require.Eventually(t, func() bool { return s.NumClients() == 0 }, patience, 10*time.Millisecond)
	assert.EqualValues(t, len(probe), must(s.Varz(nil)).InBytes)
}

// The node takes up a series during its last session, the 200th.
func TestALongSeriesBoundsItsRecords(t *testing.T) {
	t.Parallel()
	s := newServer(t, &server.Options{})
	for _, prune := range []bool{true, false} {
		folder := t.TempDir()
		require.NoError(t, writeDemoFiles(folder, 1))
		member := must(pki.ParseMember(read(t, folder, "0.member")))
		records := session.Folder(filepath.Join(folder, "ramson-sessions"))
		for number := range uint64(20) {
			require.NoError(t, records.Claim(member, 7+number))
		}
		const round = time.Hour
		start := time.Now().Add(-199 * round)
		flags := []string{"-round", round.String(), "-sessions", "200", fmt.Sprint("-prune=", prune)}
		node := launch(t, folder, nodeArgs(s, 0, start, "direct", flags...)...)
		node.Wait()
		assert.Contains(t, node.stderr.String(), "skipping to session 206")
		assert.Equal(t, 1, strings.Count(node.stderr.String(), "missed the deadline"))

		assert.Len(t, must(os.ReadDir(string(records))), map[bool]int{true: 1, false: 20}[prune])
		for number := range uint64(20) {
			assert.ErrorIs(t, records.Check(member, 7+number), session.ErrUsed)
		}
	}
}
