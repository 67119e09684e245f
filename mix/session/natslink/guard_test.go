package natslink

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session"
)

// throughGuard returns what the client reads of a stream, and what is delivered.
func throughGuard(stream string) (passed string, delivered []string, err error) {
	g := guard{
		reader:  bufio.NewReaderSize(strings.NewReader(stream), maxLine),
		deliver: func(data []byte) { delivered = append(delivered, string(data)) },
	}
	all, err := io.ReadAll(&g)
	return string(all), delivered, err
}

func TestGuardPassesOnlyWholeFrames(t *testing.T) {
	const good = "INFO {}\r\nMSG a 1 reply 4\r\n\r\nab\r\nPING\r\nMSG a 1 0\r\n\r\n"
	tooLarge := fmt.Sprintf("MSG a 1 %d\r\n%s\r\n", session.BundleLimit+1, make([]byte, session.BundleLimit+1))
	for _, c := range []struct {
		rest, passed string
		err          error
	}{
		{tooLarge + "PONG\r\n", "PONG\r\n", nil},
		{"HMSG a 1 2 3\r\nabc\r\n+OK\r\n", "+OK\r\n", nil},
		{"MSG a 1 999999999\r\nab", "", nil},
		{"MSG a 1 999999999999999999\r\nab", "", errFrame},
		{"msg a 1 2\r\nab\r\n", "", errFrame},
		{"MSG a 1 2\r\nabcd", "", errFrame},
		{"MSG a 1 3\r\nab", "", io.ErrUnexpectedEOF},
		{"INFO \n", "", errFrame},
		{"INFO " + strings.Repeat("a", maxLine), "", bufio.ErrBufferFull},
	} {
		passed, delivered, err := throughGuard(good + c.rest)
		assert.Equal(t, c.err, err, "%.30q", c.rest)
		assert.Equal(t, "INFO {}\r\nPING\r\n"+c.passed, passed, "%.30q", c.rest)
		assert.Equal(t, []string{"\r\nab", ""}, delivered, "%.30q", c.rest)
	}
}

func FuzzGuard(f *testing.F) {
	f.Add("INFO {}\r\nMSG a 1 2\r\nab\r\nHMSG a 1 2 3\r\nabc\r\n-ERR 'no'\r\n")
	f.Fuzz(func(t *testing.T, stream string) {
		passed, _, _ := throughGuard(stream)
		for line := range strings.Lines(passed) {
			require.Regexp(t, `^(PING|PONG|\+OK|-ERR|INFO).*\r\n$`, line)
		}
	})
}

func TestTheLargestBundlePasses(t *testing.T) {
	var got []byte
	s, data := newServer(t, &server.Options{MaxPayload: 8 << 20}), bytes.Repeat([]byte("a"), session.BundleLimit)
	l := newLink(t, s.ClientURL(), newSpec(t, time.Hour), 0, func(data []byte) { got = bytes.Clone(data) })
	assert.Equal(t, session.BundleLimit, l.MaxBundle())
	require.NoError(t, l.Send(t.Context(), []session.Bundle{{Data: data}}))
	settle(t, l)
	assert.True(t, bytes.Equal(data, got))
}

// Without the guard, the client panics.
func TestServerCannotChooseAnAllocation(t *testing.T) {
	certificate, pool := selfSigned()
	for _, secure := range []bool{false, true} {
		var config *tls.Config
		var options []nats.Option
		if secure {
			config = &tls.Config{Certificates: []tls.Certificate{certificate}}
			options = append(options, nats.Secure(&tls.Config{RootCAs: pool}))
		}
		url, accepted := mockServer(t, config)
		l := listen(t, url, time.Hour, options...)
		fmt.Fprint(<-accepted, "MSG a 1 2\r\nab\r\nMSG a 1 999999999999999999\r\nab")
		require.Eventually(t, func() bool { return l.fault.Load() != nil }, patience, 10*time.Millisecond)
		assert.EqualValues(t, 1, l.bundles.Load())
		assert.ErrorContains(t, l.Close(), errFrame.Error())
	}
}

func TestADroppedConnectionWritesNothing(t *testing.T) {
	var written bytes.Buffer
	ctx, drop := context.WithCancel(t.Context())
	g := &guard{ctx: ctx, writer: &written}
	fmt.Fprint(g, "in time")
	drop()
	fmt.Fprint(g, ", late")
	assert.Equal(t, "in time", written.String())
}

func TestTLS(t *testing.T) {
	certificate, pool := selfSigned()
	certificates := []tls.Certificate{certificate}
	roots := func() (*x509.CertPool, error) { return pool, nil }
	own := func() (tls.Certificate, error) { return certificate, nil }
	unreadable := func(o *nats.Options) error {
		o.RootCAsCB, o.TLSCertCB = func() (*x509.CertPool, error) { return nil, io.ErrClosedPipe }, own
		return nil
	}
	trusting := nats.Secure(&tls.Config{RootCAs: pool})

	mutual := newServer(t, &server.Options{TLSConfig: &tls.Config{
		Certificates: certificates, ClientCAs: pool, ClientAuth: tls.RequireAndVerifyClientCert,
	}}).Addr().String()
	assert.NoError(t, tryConnect(t, mutual, nats.ClientTLSConfig(own, roots)))
	config := &tls.Config{RootCAs: pool, Certificates: certificates}
	assert.NoError(t, tryConnect(t, mutual, nats.Secure(config)))
	assert.Empty(t, config.ServerName, "the caller's Config was changed")
	assert.Error(t, tryConnect(t, mutual, trusting))
	assert.ErrorContains(t, tryConnect(t, mutual), "certificate")
	assert.ErrorContains(t, tryConnect(t, mutual, unreadable), io.ErrClosedPipe.Error())
	misnamed := nats.Secure(&tls.Config{RootCAs: pool, ServerName: "other.example"})
	assert.ErrorContains(t, tryConnect(t, mutual, misnamed), "other.example")

	first := newServer(t, &server.Options{TLSHandshakeFirst: true, TLSConfig: &tls.Config{Certificates: certificates}})
	assert.NoError(t, tryConnect(t, first.ClientURL(), trusting, nats.TLSHandshakeFirst()))
	assert.ErrorContains(t, tryConnect(t, first.ClientURL(), nats.TLSHandshakeFirst()), "certificate")
	assert.ErrorContains(t, tryConnect(t, first.ClientURL(), trusting, nats.Timeout(time.Second)), "may want TLS first")
}

func TestNoWayOfAskingForTLSFallsBackToPlainText(t *testing.T) {
	certificate, _ := selfSigned()
	config := &tls.Config{Certificates: []tls.Certificate{certificate}}
	optional := newServer(t, &server.Options{AllowNonTLS: true, TLSConfig: config}).Addr().String()
	plain := newServer(t, &server.Options{}).Addr().String()
	require.NoError(t, tryConnect(t, optional))
	for address, want := range map[string]string{optional: "certificate", plain: "does not offer TLS"} {
		assert.ErrorContains(t, tryConnect(t, address+",TLS://"+address), want)
		for _, set := range []func(*nats.Options){
			func(o *nats.Options) { o.Secure = true },
			func(o *nats.Options) { o.TLSConfig = new(tls.Config) },
			func(o *nats.Options) { o.RootCAsCB = func() (*x509.CertPool, error) { return x509.NewCertPool(), nil } },
			func(o *nats.Options) { o.TLSCertCB = func() (tls.Certificate, error) { return certificate, nil } },
		} {
			assert.ErrorContains(t, tryConnect(t, address, func(o *nats.Options) error { set(o); return nil }), want)
		}
	}
}

func TestAGreetingMustBeINFO(t *testing.T) {
	g := guard{options: new(nats.Options), reader: bufio.NewReader(strings.NewReader("MSG a 1 99999999999\r\n"))}
	assert.Equal(t, errFrame, g.greet(""))
}
