package natslink

import (
	"bufio"
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// patience bounds waits that normally take milliseconds.
const patience = 30 * time.Second

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newServer(t testing.TB, o *server.Options) *server.Server {
	o.Host, o.Port, o.NoLog, o.NoSigs = "127.0.0.1", server.RANDOM_PORT, true, true
	o.AuthTimeout, o.TLSTimeout = patience.Seconds(), patience.Seconds()
	s := must(server.NewServer(o))
	s.Start()
	t.Cleanup(s.Shutdown)
	require.True(t, s.ReadyForConnections(patience))
	return s
}

// ServerURL starts a server for the Example's test, which is in another package.
func ServerURL(t *testing.T) string { return newServer(t, &server.Options{}).ClientURL() }

// configuredServer starts a server from the text of a configuration file.
func configuredServer(t *testing.T, config string) *server.Server {
	path := filepath.Join(t.TempDir(), "nats.conf")
	require.NoError(t, os.WriteFile(path, []byte(config), 0o600))
	return newServer(t, must(server.ProcessConfigFile(path)))
}

// mockServer lets one link open, with TLS if there is a config, and then hands over its connection.
func mockServer(t *testing.T, config *tls.Config) (url string, accepted <-chan net.Conn) {
	listener, conns := must(net.Listen("tcp", "127.0.0.1:0")), make(chan net.Conn, 1)
	t.Cleanup(func() { listener.Close() })
	go func() {
		socket, err := listener.Accept()
		if err != nil {
			return
		}
		context.AfterFunc(t.Context(), func() { socket.Close() })
		socket.(*net.TCPConn).SetReadBuffer(64 << 10)
		fmt.Fprintf(socket, "INFO {\"max_payload\": 1048576, \"tls_required\": %t}\r\n", config != nil)
		conn := socket
		if config != nil {
			conn = tls.Server(socket, config)
		}
		// The client pings once as it connects, and the link once after it subscribes.
		for lines, pings := bufio.NewScanner(conn), 0; pings < 2 && lines.Scan(); {
			if lines.Text() == "PING" {
				fmt.Fprint(conn, "PONG\r\n")
				pings++
			}
		}
		conns <- conn
	}()
	return listener.Addr().String(), conns
}

// selfSigned returns one certificate that is authority, server and client.
func selfSigned() (tls.Certificate, *x509.CertPool) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}}
	der := must(x509.CreateCertificate(rand.Reader, template, template, public, private))
	pool := x509.NewCertPool()
	pool.AddCert(must(x509.ParseCertificate(der)))
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}, pool
}

func newClient(t *testing.T, s *server.Server) *nats.Conn {
	conn := must(nats.Connect(s.ClientURL(), nats.NoReconnect(), nats.Timeout(patience)))
	t.Cleanup(conn.Close)
	return conn
}

func newConfigs(t testing.TB, parties int) []mix.Config {
	configs, members := make([]mix.Config, parties), make([]*pki.Member, parties)
	for id := range configs {
		identity := must(pki.Generate(onion.X25519AES128GCM))
		configs[id], members[id] = mix.Config{Identity: identity, MessageSize: 256}, identity.Public()
	}
	directory, err := pki.NewDirectory(members)
	require.NoError(t, err)
	for id := range configs {
		configs[id].Directory = directory
	}
	return configs
}

func newSpec(t testing.TB, round time.Duration) session.Spec {
	return session.Spec{
		Directory: newConfigs(t, 2)[0].Directory, Protocol: active.Params{Hops: 1, Checkpoints: 1}, MessageSize: 256,
		Start: time.Now(), Round: round,
	}
}

// newTransport tries the servers in the order given. A test that waits for a silent one fails.
func newTransport(urls string, options ...nats.Option) *Transport {
	return must(New(urls, append([]nats.Option{nats.DontRandomize(), nats.Timeout(time.Hour)}, options...)...))
}

func newLink(
	t testing.TB, urls string, spec session.Spec, self onion.PartyID, deliver func([]byte), options ...nats.Option,
) *link {
	l, err := newTransport(urls, options...).Open(t.Context(), spec, self, deliver)
	require.NoError(t, err)
	t.Cleanup(func() { l.Close() })
	return l.(*link)
}

func tryConnect(t *testing.T, urls string, options ...nats.Option) error {
	l, err := newTransport(urls, options...).Open(t.Context(), newSpec(t, time.Hour), 0, func([]byte) {})
	if err != nil {
		return err
	}
	return l.Close()
}

// settle returns when l has delivered all that a lone server has confirmed.
func settle(t testing.TB, l *link) { require.NoError(t, l.current.Load().FlushTimeout(patience)) }

func bundle(round int, onions ...[]byte) []byte {
	return bytes.Join(append([][]byte{binary.BigEndian.AppendUint32(nil, uint32(round))}, onions...), nil)
}
