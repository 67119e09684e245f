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
)

// patience bounds waits that normally take milliseconds.
const patience = 30 * time.Second

// probe is what a link publishes as it connects.
var probe = make([]byte, 4)

// TestMain lets the test binary stand in for the program in child processes.
func TestMain(m *testing.M) {
	const child = "RAMSON_NATS_TEST_CHILD"
	if os.Getenv(child) != "" {
		main()
		return
	}
	os.Setenv(child, "1")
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
