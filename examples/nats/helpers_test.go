package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// patience bounds waits that normally take milliseconds.
const patience = 30 * time.Second

// TestMain lets the test binary stand in for the program in child processes.
func TestMain(m *testing.M) {
	const child = "RAMSON_NATS_TEST_CHILD"
	if os.Getenv(child) != "" {
		main()
		return
	}
	os.Setenv(child, "1")
	dialTimeout = time.Hour // so that a test which waits for a silent server fails
	// Sessions mostly sleep, so more of them than cores can run at once.
	flag.Set("test.parallel", "4")
	m.Run()
}

// launch starts the program. It is killed if it runs for five minutes, or
// outlives the test.
func launch(t *testing.T, folder string, args ...string) *process {
	ctx, kill := context.WithTimeout(t.Context(), 5*time.Minute)
	p, err := startSelf(ctx, folder, args...)
	t.Cleanup(kill)
	require.NoError(t, err)
	t.Cleanup(func() { p.Wait() })
	return p
}

// launchMute is launch with a standard output that fails: a pipe with no reader.
func launchMute(t *testing.T, folder string, args ...string) *process {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	r.Close()
	defer w.Close()
	p := &process{Cmd: exec.CommandContext(t.Context(), must(os.Executable()), args...)}
	p.Dir, p.Stdout, p.Stderr = folder, w, &p.stderr
	require.NoError(t, p.Start())
	t.Cleanup(func() { p.Wait() })
	return p
}

// status waits for p, and returns -1 if it was killed.
func (p *process) status() int {
	p.Wait()
	return p.ProcessState.ExitCode()
}

func newServer(t testing.TB, o *server.Options) *server.Server {
	s, err := startServer(o)
	require.NoError(t, err)
	t.Cleanup(s.Shutdown)
	return s
}

// configuredServer starts a server from the text of a configuration file.
func configuredServer(t *testing.T, config string) *server.Server {
	return newServer(t, must(server.ProcessConfigFile(write(t, t.TempDir(), "nats.conf", []byte(config)))))
}

// newCluster returns three servers, once each can reach the others' clients.
func newCluster(t *testing.T) (servers []*server.Server) {
	var routes []string
	for range 3 {
		o := &server.Options{Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: server.RANDOM_PORT}}
		if len(routes) > 0 {
			o.Routes = server.RoutesFromStr(strings.Join(routes, ","))
		}
		s := newServer(t, o)
		servers, routes = append(servers, s), append(routes, "nats://"+s.ClusterAddr().String())
	}
	for i, s := range servers {
		from, to := newClient(t, s), newClient(t, servers[(i+1)%3])
		subject := fmt.Sprint("probe.", i)
		_, err := to.Subscribe(subject, func(m *nats.Msg) { m.Respond(nil) })
		require.NoError(t, err)
		require.Eventually(t, func() bool {
			_, err := from.Request(subject, nil, time.Second)
			return err == nil
		}, patience, 20*time.Millisecond)
	}
	return servers
}

func newClient(t *testing.T, s *server.Server) *nats.Conn {
	conn, err := nats.Connect(s.ClientURL(), nats.NoReconnect(), nats.NoEcho(), nats.Timeout(patience))
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	return conn
}

// watch shows see every bundle that others publish.
func watch(t *testing.T, s *server.Server, see func(*nats.Conn, *nats.Msg)) {
	conn := newClient(t, s)
	_, err := conn.Subscribe("ramson.>", func(m *nats.Msg) {
		if !bytes.Equal(m.Data, probe) {
			see(conn, m)
		}
	})
	require.NoError(t, err)
	require.NoError(t, conn.FlushTimeout(patience))
}

func newConfigs(t testing.TB, parties int) []mix.Config {
	configs, members := make([]mix.Config, parties), make([]*pki.Member, parties)
	for id := range configs {
		identity, err := pki.Generate(onion.X25519AES128GCM)
		require.NoError(t, err)
		configs[id], members[id] = mix.Config{Identity: identity, MessageSize: 256}, identity.Public()
	}
	directory, err := pki.NewDirectory(members)
	require.NoError(t, err)
	for id := range configs {
		configs[id].Directory = directory
	}
	return configs
}

func newSpec(c mix.Config, round time.Duration) session.Spec {
	return session.Spec{Directory: c.Directory, Protocol: noisy.Params{Hops: 1, Noise: 1}, MessageSize: c.MessageSize, Start: time.Now(), Round: round}
}

// tryOpen opens party self's link. It tries the servers in the order given.
func tryOpen(b broker, spec session.Spec, self onion.PartyID, deliver func([]byte)) (*link, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	b.urls = strings.Split(b.list, ",")
	l, err := (&transport{broker: b, capacity: 4096}).Open(context.Background(), spec, self, deliver)
	if err != nil {
		return nil, err
	}
	return l.(*link), nil
}

func newLink(t testing.TB, urls string, spec session.Spec, self onion.PartyID, deliver func([]byte)) *link {
	l, err := tryOpen(broker{list: urls}, spec, self, deliver)
	require.NoError(t, err)
	t.Cleanup(func() { l.Close() })
	return l
}

// settle returns when l has delivered all that a lone server has confirmed.
func settle(t testing.TB, l *link) {
	conn, done := l.current.Load(), make(chan struct{})
	require.NoError(t, conn.FlushTimeout(patience))
	require.NoError(t, conn.Barrier(func() { close(done) }))
	<-done
}

func bundle(round int, onions ...[]byte) []byte {
	return bytes.Join(append([][]byte{binary.BigEndian.AppendUint32(nil, uint32(round))}, onions...), nil)
}

func write(t *testing.T, folder, name string, data []byte) string {
	path := filepath.Join(folder, name)
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return path
}

func read(t *testing.T, folder, name string) []byte {
	data, err := os.ReadFile(filepath.Join(folder, name))
	require.NoError(t, err)
	return data
}
