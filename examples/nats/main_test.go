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

	"github.com/ramson-project/ramson/pki"
)

func TestKeygenAndDirectory(t *testing.T) {
	folder := t.TempDir()
	expect := func(status int, args ...string) string {
		p := launch(t, folder, args...)
		require.Equal(t, status, p.status(), "%s", &p.stderr)
		return p.stdout.String() + p.stderr.String()
	}
	expect(0, "keygen", "a")
	expect(0, "keygen", "b")
	info, err := os.Stat(filepath.Join(folder, "a.key"))
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())

	secret := read(t, folder, "a.key")
	assert.Contains(t, expect(1, "keygen", "a"), "exists")
	write(t, folder, "c.member", nil)
	assert.Contains(t, expect(1, "keygen", "c"), "exists")
	assert.NoFileExists(t, filepath.Join(folder, "c.key"))
	assert.Contains(t, expect(1, "directory", "-out", "a.key", "b.member"), "exists")
	assert.Equal(t, secret, read(t, folder, "a.key"))

	said := expect(1, "directory", "-out", "d", "b.member", "a.key") + expect(2, "directory", "-out", "d", string(secret))
	assert.Regexp(t, `(?s)a\.key: .*secret identity.*argument 4 is a secret identity`, said)
	assert.NotContains(t, said, string(secret[30:50]))

	write(t, folder, "a.member", savedAs(string(read(t, folder, "a.member")))["UTF-16LE"])
	said = expect(0, "directory", "-out", "d", "b.member", "a.member")
	directory, err := pki.ParseDirectory(read(t, folder, "d"))
	require.NoError(t, err)
	assert.Equal(t, fmt.Sprintf("party 0 is b.member\nparty 1 is a.member\ndirectory %x\n", directory.Digest()), said)
	identity, err := pki.ParseIdentity(secret)
	require.NoError(t, err)
	id, err := identity.ID(directory)
	require.NoError(t, err)
	assert.EqualValues(t, 1, id)
}

func TestNodeReadsSavedFiles(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, writeDemoFiles(folder))
	for style := range savedAs("") {
		resave := func(name string) string {
			return write(t, folder, style+name, savedAs(string(read(t, folder, name)))[style])
		}
		n := node{identityFile: resave("3.key"), directoryFile: resave("directory.txt"), sendFile: resave("3.txt")}
		n.config.MessageSize = 20
		messages, err := n.load()
		require.NoError(t, err, style)
		id, err := n.config.Identity.ID(n.config.Directory)
		require.NoError(t, err, style)
		assert.EqualValues(t, 3, id, style)
		require.Len(t, messages, 1, style)
		assert.Equal(t, "hello, party 4", string(messages[0].Body), style)
	}
}

func TestMistakesDoNotUseUpTheSession(t *testing.T) {
	folder, s := t.TempDir(), newServer(t, &server.Options{})
	require.NoError(t, writeDemoFiles(folder))
	write(t, folder, "two.txt", []byte("1 a\n2 b\n"))
	for _, c := range []struct {
		flags, want string
		status      int
	}{
		{"-start noon", "-start must be a time", 2},
		{"-round 0", "-round must be", 2},
		{"-cap 0", "-cap must be", 2},
		{"-protocol tor", "unknown -protocol", 2},
		{"-protocol active", "needs -checkpoints", 2},
		{"-packet 3", "takes no -packet", 2},
		{"-servers 9", "allows 1 to 8", 2},
		{"-tlscert c.pem", "go together", 2},
		{"hello", "only flags", 2},
		{"-hops 0", "Hops is 0", 1},
		{"-send two.txt", "at most one", 1},
		{"-identity 0.member", "0.member: pki: line 1: this is a public member", 1},
		{"-directory 0.key", "secret identity", 1},
		{"-start 2001-01-01T00:00:00Z", "missed the deadline to start", 1},
		{"-size 1048576", "max_payload", 1},
	} {
		p := launch(t, folder, nodeArgs(s, 0, time.Now().Add(patience), "passive", strings.Fields(c.flags)...)...)
		assert.Equal(t, c.status, p.status(), c.flags)
		assert.Contains(t, p.stderr.String(), c.want)
	}
	assert.NoDirExists(t, filepath.Join(folder, "ramson-sessions"))
}
