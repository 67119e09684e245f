package main

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session"
)

func TestRecordFollowsTheKey(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, writeDemoFiles(folder, demoParties))
	claim := func(path string, number uint64) error {
		n := node{identityFile: path, directoryFile: filepath.Join(folder, "directory.txt"), protocol: protocol{name: "noisy"}}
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
