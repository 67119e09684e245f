package natslink

import (
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session"
)

func TestURLsAreChecked(t *testing.T) {
	for urls, want := range map[string]string{
		"": "no server", ", \t,": "no server",
		"WS://127.0.0.1": "not WebSockets",
		"nats://":        "not a URL",
		"127.0.0.1:1,nats://me:hunter2%zz@host:1": "not a URL",
	} {
		_, err := New(urls)
		assert.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hunter2")
	}
	firsts := map[string]bool{}
	for range 100 {
		transport := must(New("a:1, TLS://b:2,", nil))
		assert.ElementsMatch(t, []string{"nats://a:1", "TLS://b:2"}, transport.urls)
		firsts[transport.urls[0]] = true
	}
	assert.Len(t, firsts, 2, "all nodes would load one server")
}

func TestOptionsThatBypassTheGuardAreRefused(t *testing.T) {
	for _, option := range []nats.Option{
		nats.SetCustomDialer(new(net.Dialer)), nats.Dialer(new(net.Dialer)), nats.InProcessServer(new(server.Server)),
	} {
		_, err := New("a:1", option)
		assert.ErrorContains(t, err, "must own its socket")
	}
	_, err := New("a:1", nats.RootCAs(filepath.Join(t.TempDir(), "missing")))
	assert.ErrorContains(t, err, "missing")
}

func TestOptionsCannotBreakALink(t *testing.T) {
	s, other := newServer(t, &server.Options{}), newServer(t, &server.Options{})
	p := newProxy(t, s)
	l := listen(t, p.url, time.Hour, nats.NoEcho(), nats.RetryOnFailedConnect(true), nats.ClosedHandler(nil),
		func(o *nats.Options) error {
			o.AllowReconnect, o.MaxReconnect, o.Servers = true, -1, []string{other.ClientURL()}
			return nil
		})
	require.NoError(t, l.Send(t.Context(), []session.Bundle{{Data: bundle(1)}}))
	settle(t, l.link)
	assert.EqualValues(t, 1, l.bundles.Load())

	p.down.Store(true)
	p.cut()
	require.Eventually(t, func() bool { return l.fault.Load() != nil }, patience, 10*time.Millisecond)
	_, err := l.transport.Open(t.Context(), l.spec, 0, nil)
	assert.Error(t, err)
	assert.Zero(t, must(other.Varz(nil)).TotalConnections)
}

func TestOpenChecksItsArguments(t *testing.T) {
	for _, transport := range []*Transport{nil, {}} {
		_, err := transport.Open(t.Context(), newSpec(t, time.Hour), 0, nil)
		assert.ErrorContains(t, err, "not made by New")
	}
	s := newServer(t, &server.Options{})
	_, err := must(New(s.ClientURL())).Open(t.Context(), session.Spec{}, 0, nil)
	assert.ErrorContains(t, err, "session: ")
}

func TestNothingPrintsAPassword(t *testing.T) {
	s := configuredServer(t, "authorization { user: u, password: other }")
	url := "nats://u:hunter2@" + s.Addr().String()
	transport := must(New(url, nats.Token("hunter2")))
	for _, verb := range []string{"%v", "%+v", "%#v", "%s"} {
		assert.NotContains(t, fmt.Sprintf(verb, session.Node{Transport: transport}), "hunter2")
		assert.Equal(t, "natslink.Transport", fmt.Sprintf(verb, transport))
	}
	assert.NotContains(t, tryConnect(t, url).Error(), "hunter2")
}

func TestErrorsAreSafeToPrint(t *testing.T) {
	assert.EqualError(t, quoted("NATS", errors.New("a\n\x1b[2J")), `NATS: "a\n\x1b[2J"`)
}
