package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func tryConnect(t *testing.T, b broker) error {
	member := must(pki.Generate(onion.X25519AES128GCM)).Public()
	spec := session.Spec{
		Directory: must(pki.NewDirectory([]*pki.Member{member})), MessageSize: 1, Start: time.Now(), Round: time.Hour,
		Protocol: must((&protocol{name: "noisy", hops: 1, noise: 1}).params(1)),
	}
	link, err := must(b.transport()).Open(t.Context(), spec, 0, func([]byte) {})
	if err != nil {
		return err
	}
	return link.Close()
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
	key := write(t, folder, "key",
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))}))
	url := newServer(t, &server.Options{TLSTimeout: patience.Seconds(), TLSConfig: &tls.Config{
		Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))},
		ClientCAs:    pool,
		ClientAuth:   tls.RequireAndVerifyClientCert,
	}}).ClientURL()

	assert.NoError(t, tryConnect(t, broker{list: url, ca: cert, cert: cert, key: key}))
	assert.Error(t, tryConnect(t, broker{list: url, ca: cert}))
	assert.ErrorContains(t, tryConnect(t, broker{list: url, cert: cert, key: key}), "certificate")

	first := newServer(t, &server.Options{TLSTimeout: patience.Seconds(), TLSHandshakeFirst: true, TLSConfig: &tls.Config{
		Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))},
	}}).ClientURL()
	assert.NoError(t, tryConnect(t, broker{list: first, ca: cert, tlsFirst: true}))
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
