package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func tryConnect(b broker) error {
	conn, err := b.connect(patience, func(error) {})
	if err == nil {
		conn.Close()
	}
	return err
}

func TestURLIsChecked(t *testing.T) {
	for _, urls := range []string{"", " ", ", \t,"} {
		assert.ErrorContains(t, (&broker{urls: urls}).check(), "needs -url")
	}
	assert.ErrorContains(t, (&broker{urls: "WS://127.0.0.1"}).check(), "not WebSockets")
}

func TestErrorsAreSafeToPrint(t *testing.T) {
	s := newServer(t, &server.Options{})
	err := tryConnect(broker{urls: "nats://me:hunter2%zz@" + s.Addr().String()})
	require.ErrorIs(t, err, errUsage)
	assert.NotContains(t, err.Error(), "hunter2")
	assert.Equal(t, `"a\n\x1b[2J"`, quote(errors.New("a\n\x1b[2J")))
}

func TestTLS(t *testing.T) {
	// One self-signed certificate is authority, server and client.
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}}
	der := must(x509.CreateCertificate(rand.Reader, template, template, public, private))
	folder, pool := t.TempDir(), x509.NewCertPool()
	pool.AddCert(must(x509.ParseCertificate(der)))
	cert := write(t, folder, "cert", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	key := write(t, folder, "key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))}))
	url := newServer(t, &server.Options{TLSTimeout: patience.Seconds(), TLSConfig: &tls.Config{
		Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))},
		ClientCAs:    pool,
		ClientAuth:   tls.RequireAndVerifyClientCert,
	}}).ClientURL()

	assert.NoError(t, tryConnect(broker{urls: url, ca: cert, cert: cert, key: key}))
	assert.Error(t, tryConnect(broker{urls: url, ca: cert}))
	assert.ErrorContains(t, tryConnect(broker{urls: url, cert: cert, key: key}), "certificate")
	config, err := dialer{&nats.Options{}}.tlsConfig("broker.example:1")
	require.NoError(t, err)
	assert.Equal(t, "broker.example", config.ServerName)

	optional := newServer(t, &server.Options{TLSTimeout: patience.Seconds(), AllowNonTLS: true, TLSConfig: &tls.Config{
		Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))},
	}})
	assert.ErrorContains(t, tryConnect(broker{urls: "TLS://" + optional.Addr().String()}), "certificate", "fell back to plain text")

	plain := newServer(t, &server.Options{}).ClientURL()
	assert.ErrorContains(t, tryConnect(broker{urls: strings.Replace(plain, "nats:", "tls:", 1)}), "does not offer TLS")
	assert.ErrorContains(t, tryConnect(broker{urls: plain, ca: cert}), "does not offer TLS")
}

func TestCredentials(t *testing.T) {
	operator, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	accountID, accounts := must(account.PublicKey()), new(server.MemAccResolver)
	require.NoError(t, accounts.Store(accountID, must(jwt.NewAccountClaims(accountID).Encode(operator))))
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	creds := write(t, t.TempDir(), "creds", must(jwt.FormatUserConfig(token, must(user.Seed()))))
	url := newServer(t, &server.Options{
		TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: accounts, AuthTimeout: patience.Seconds(),
	}).ClientURL()

	assert.NoError(t, tryConnect(broker{urls: url, creds: creds}))
	assert.ErrorContains(t, tryConnect(broker{urls: url}), "Authorization")
}

func TestLinkReconnects(t *testing.T) {
	s := newServer(t, &server.Options{})
	l := newLink(t, s.ClientURL(), newConfigs(t, 1)[0], 0, 10, 10, time.Second)
	require.NoError(t, s.DisconnectClientByID(must(l.conn.GetClientID())))
	require.Eventually(t, func() bool { return l.conn.Stats().Reconnects == 1 && l.conn.IsConnected() }, patience, 10*time.Millisecond)
	require.NoError(t, l.send(1, packets(3, 10), time.Now().Add(patience)))
	settle(t, l)
	assert.Len(t, l.take(), 3)
}
