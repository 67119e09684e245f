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

func tryConnect(t *testing.T, b broker) error {
	l, err := tryOpen(b, newSpec(newConfigs(t, 1)[0], time.Hour), 0, func([]byte) {})
	if err == nil {
		l.Close()
	}
	return err
}

func TestURLIsChecked(t *testing.T) {
	for list, want := range map[string]string{
		"": "needs -url", " ": "needs -url", ", \t,": "needs -url",
		"WS://127.0.0.1": "not WebSockets",
		"nats://":        "not a URL",
		"127.0.0.1:1,nats://me:hunter2%zz@host:1": "not a URL",
	} {
		err := (&broker{list: list}).check()
		assert.ErrorIs(t, err, errUsage)
		assert.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hunter2")
	}
	b := broker{list: "a:1, TLS://b:2,"}
	require.NoError(t, b.check())
	assert.ElementsMatch(t, []string{"nats://a:1", "TLS://b:2"}, b.urls)
	assert.True(t, b.secure)
}

func TestErrorsAreSafeToPrint(t *testing.T) {
	assert.EqualError(t, quoted("NATS", errors.New("a\n\x1b[2J")), `NATS: "a\n\x1b[2J"`)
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

	assert.NoError(t, tryConnect(t, broker{list: url, ca: cert, cert: cert, key: key}))
	assert.Error(t, tryConnect(t, broker{list: url, ca: cert}))
	assert.ErrorContains(t, tryConnect(t, broker{list: url, cert: cert, key: key}), "certificate")
	config, err := dialer{options: &nats.Options{}}.tlsConfig("broker.example:1")
	require.NoError(t, err)
	assert.Equal(t, "broker.example", config.ServerName)

	optional := newServer(t, &server.Options{TLSTimeout: patience.Seconds(), AllowNonTLS: true, TLSConfig: &tls.Config{
		Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))},
	}})
	assert.ErrorContains(t, tryConnect(t, broker{list: "TLS://" + optional.Addr().String()}), "certificate", "fell back to plain text")

	first := func(wait time.Duration) string {
		return newServer(t, &server.Options{TLSTimeout: wait.Seconds(), TLSHandshakeFirst: true, TLSConfig: &tls.Config{
			Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))},
		}}).Addr().String()
	}
	assert.ErrorContains(t, tryConnect(t, broker{list: first(10 * time.Millisecond), ca: cert}), "if it wants TLS first, give -tlsfirst")
	assert.NoError(t, tryConnect(t, broker{list: first(patience), ca: cert, tlsFirst: true}))
	assert.ErrorContains(t, tryConnect(t, broker{list: first(patience), tlsFirst: true}), "certificate")

	plain := newServer(t, &server.Options{}).ClientURL()
	assert.ErrorContains(t, tryConnect(t, broker{list: strings.Replace(plain, "nats:", "tls:", 1)}), "does not offer TLS")
	assert.ErrorContains(t, tryConnect(t, broker{list: plain, ca: cert}), "does not offer TLS")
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

	assert.NoError(t, tryConnect(t, broker{list: url, creds: creds}))
	assert.ErrorContains(t, tryConnect(t, broker{list: url}), "Authorization")
}
