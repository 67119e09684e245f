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
	require.NoError(t, writeDemoFiles(folder, demoParties))
	for style := range savedAs("") {
		resave := func(name string) string {
			return write(t, folder, style+name, savedAs(string(read(t, folder, name)))[style])
		}
		n := node{identityFile: resave("3.key"), directoryFile: resave("directory.txt"), send: resave("3.txt"),
			protocol: protocol{name: "noisy"}}
		n.spec.MessageSize = 20
		require.NoError(t, n.load(), style)
		messages, err := n.readMessages(n.spec)
		require.NoError(t, err, style)
		id, err := n.Identity.ID(n.spec.Directory)
		require.NoError(t, err, style)
		assert.EqualValues(t, 3, id, style)
		require.Len(t, messages, 1, style)
		assert.Equal(t, "hello, party 4", string(messages[0].Body), style)
	}
}

func TestMistakesDoNotUseUpTheSession(t *testing.T) {
	folder, s := t.TempDir(), newServer(t, &server.Options{})
	require.NoError(t, writeDemoFiles(folder, demoParties))
	write(t, folder, "two.txt", []byte("1 a\n2 b\n"))
	for _, c := range []struct {
		flags, want string
		status      int
	}{
		{"-start noon", "-start must be a time", 2},
		{"-url=", "needs -url", 2},
		{"-url ,", "no server", 2},
		{"-url ws://127.0.0.1:1", "not WebSockets", 2},
		{"-tlsca nowhere", "no such file", 1},
		{"-round 0", "-round must be", 2},
		{"-cap 0", "-cap must be", 2},
		{"-protocol tor", "unknown -protocol", 2},
		{"-protocol active", "needs -checkpoints", 2},
		{"-packet 3", "takes no -packet", 2},
		{"-servers 9", "allows 1 to 8", 2},
		{"-collector 8", "-collector must be a party from 0 to 7", 2},
		{"-collector 0 -servers 8", "allows 1 to 7", 2},
		{"-collector 0", "ollector", 1}, // the message is for another
		{"-protocol direct", "takes no -hops", 2},
		{"-tlscert c.pem", "go together", 2},
		{"hello", "only flags", 2},
		{"-hopz 3", "-hopz: ramson-nats node -h lists the flags", 2},
		{"-size 0,2", "ambiguous", 2},
		{"-sessions 0", "-sessions must be", 2},
		{"-messages 2", "takes no -messages", 2},
		{"-send nowhere", "no such file", 1},
		{"-send nowhere -start 2001-01-01T00:00:00Z -sessions 3", "no such file", 1},
		{"-check -records no/parent", "cannot record the session", 1},
		{"-send two.txt -sessions 3", "no session ran", 1},
		{"-hops 0", "Hops is 0", 1},
		{"-send two.txt", "at most one", 1},
		{"-identity 0.member", "0.member: pki: line 1: this is a public member", 1},
		{"-directory 0.key", "secret identity", 1},
		{"-start 2001-01-01T00:00:00Z", "missed the deadline to start", 1},
		{"-start 2001-01-01T00:00:00Z -sessions 3", "the last was over", 1},
		{"-start 2001-01-01T00:00:00Z -sessions 3 -check", "the last was over", 1},
		{"-size 1048576", "max_payload", 1},
	} {
		p := launch(t, folder, nodeArgs(s, 0, time.Now().Add(patience), "passive", strings.Fields(c.flags)...)...)
		assert.Equal(t, c.status, p.status(), c.flags)
		assert.Contains(t, p.stderr.String(), c.want)
	}
	assert.NoDirExists(t, filepath.Join(folder, "ramson-sessions"))
}

func TestNumbersAreDecimal(t *testing.T) {
	var n node
	require.NoError(t, n.parse(strings.Fields("-url unused:1 -identity i -directory d -start 2030-01-31T12:00:00Z "+
		"-session 010 -sessions 010 -protocol noisy -hops 010 -noise 1e3 -size 1,000")))
	assert.EqualValues(t, 10, n.spec.Number)
	assert.Equal(t, []int{10, 10, 1000, 1000}, []int{n.sessions, n.protocol.hops, n.protocol.noise, n.spec.MessageSize})
}

func TestEveryCommandPointsToHelp(t *testing.T) {
	for name := range commands {
		unknown, help := launch(t, t.TempDir(), name, "-what"), launch(t, t.TempDir(), name, "-h")
		assert.Equal(t, 2, unknown.status())
		assert.Contains(t, unknown.stderr.String(), "ramson-nats "+name+" -h")
		assert.Equal(t, 0, help.status())
		assert.Regexp(t, `(?s)^Usage: ramson-nats `+name+`.*\n  -\w`, help.stderr.String())
	}
}

func TestAFailedWriteIsAnError(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, writeDemoFiles(folder, demoParties))
	for _, args := range [][]string{
		{"help"}, {"keygen", "a"}, {"directory", "-out", "d", "a.member"}, {"demo", "-round", "10ms"},
		nodeArgs(newServer(t, &server.Options{}), 0, time.Now().Add(time.Hour), "noisy", "-check"),
	} {
		p := launchMute(t, folder, args...)
		assert.Equal(t, 4, p.status(), args)
		assert.Contains(t, p.stderr.String(), "cannot write to standard output")
	}
}

func TestCheckSpendsNoNumber(t *testing.T) {
	folder, s, start := t.TempDir(), newServer(t, &server.Options{}), time.Now().Add(time.Hour)
	require.NoError(t, writeDemoFiles(folder, demoParties))
	before := must(os.ReadDir(folder))
	check := func(id int, more ...string) (spec string) {
		p := launch(t, folder, nodeArgs(s, id, start, "noisy", append(more, "-check")...)...)
		require.Equal(t, 0, p.status(), "%s", &p.stderr)
		directory := must(pki.ParseDirectory(read(t, folder, "directory.txt")))
		require.Regexp(t,
			fmt.Sprintf(`^party %d of 8, directory %x\nspec \w{32}\nready for session 7`, id, directory.Digest()),
			p.stdout.String())
		return strings.Split(p.stdout.String(), "\n")[1]
	}
	assert.Equal(t, check(0), check(1, "-cap", "9"))
	assert.NotEqual(t, check(0), check(1, "-noise", "9"))
	assert.Len(t, must(os.ReadDir(folder)), len(before), "left a file")
}

func TestCheckDoesNotWaitForALaterSession(t *testing.T) {
	folder, s := t.TempDir(), newServer(t, &server.Options{})
	require.NoError(t, writeDemoFiles(folder, demoParties))
	member := must(pki.ParseMember(read(t, folder, "0.member")))
	require.NoError(t, session.Folder(filepath.Join(folder, "ramson-sessions")).Claim(member, 9008))
	start := time.Now().Add(-9000*time.Hour - time.Minute) // so session 9007 is under way
	p := launch(t, folder, nodeArgs(s, 0, start, "direct", "-round", "1h", "-sessions", "10000", "-check")...)
	assert.Equal(t, 0, p.status())
	assert.Contains(t, p.stdout.String(), "ready for session 9009")
	assert.Equal(t, "skipping to session 9007, since those before it are over\n", p.stderr.String())
}

func TestARefusalShowsBeforeTheNumberIsSpent(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, writeDemoFiles(folder, demoParties))
	const user = `authorization { users = [{user: u, password: p, permissions: {%s: {deny: ">"}}}] }`
	for config, want := range map[string]string{
		fmt.Sprintf(user, "subscribe"): "Permissions Violation for Subscription",
		fmt.Sprintf(user, "publish"):   "Permissions Violation for Publish",

		`accounts { A: {users: [{user: u, password: p}], limits: {max_payload: 200}} }`: "max_payload of 200",
	} {
		s := configuredServer(t, config)
		for _, check := range []string{"-check=false", "-check"} {
			p := launch(t, folder, nodeArgs(s, 1, time.Now().Add(patience), "noisy", check, "-url", "u:p@"+s.Addr().String())...)
			assert.Equal(t, 1, p.status())
			assert.Contains(t, p.stderr.String(), want)
		}
	}
	assert.NoDirExists(t, filepath.Join(folder, "ramson-sessions"))
}
