package main

import (
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/pki"
)

func TestRecordFollowsTheKey(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, writeDemoFiles(folder))
	claim := func(path string, session uint64) error {
		identity, err := load(path, pki.ParseIdentity)
		require.NoError(t, err)
		r, err := newRecord("", path, identity, session)
		require.NoError(t, err)
		return r.claim()
	}
	original, symlink := filepath.Join(folder, "0.key"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Symlink(original, symlink))
	resaved := write(t, folder, "other name", append([]byte("\uFEFF# mine\r\n"), read(t, folder, "0.key")...))

	require.NoError(t, claim(original, 1))
	for _, path := range []string{original, resaved, symlink} {
		assert.ErrorIs(t, claim(path, 1), errSessionUsed, path)
	}
	assert.NoError(t, claim(original, 2))
	assert.NoError(t, claim(filepath.Join(folder, "1.key"), 1))
}

func TestOneOfManyClaimsWins(t *testing.T) {
	r := record(filepath.Join(t.TempDir(), "records", "one"))
	var wins atomic.Int32
	var group sync.WaitGroup
	for range 32 {
		group.Go(func() {
			if err := r.claim(); err == nil {
				wins.Add(1)
			} else {
				assert.ErrorIs(t, err, errSessionUsed)
			}
		})
	}
	group.Wait()
	assert.EqualValues(t, 1, wins.Load())
}

func TestNothingIsSentWithoutARecord(t *testing.T) {
	folder, s := t.TempDir(), newServer(t, &server.Options{})
	require.NoError(t, writeDemoFiles(folder))
	before, err := s.Subsz(nil)
	require.NoError(t, err)

	node := launch(t, folder, nodeArgs(s, 0, time.Now().Add(patience), "active", "-records", "0.txt")...)
	assert.Equal(t, 1, node.status())
	assert.Contains(t, node.stderr.String(), "cannot record the session")

	require.Eventually(t, func() bool { return s.NumClients() == 0 }, patience, 10*time.Millisecond)
	after, err := s.Subsz(nil)
	require.NoError(t, err)
	assert.Equal(t, before.NumInserts, after.NumInserts, "subscriptions")
	vars, err := s.Varz(nil)
	require.NoError(t, err)
	assert.Zero(t, vars.InMsgs)
}
