package natslink

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/session"
)

// A proxy stands before a server, and makes it seem down or silent.
type proxy struct {
	url          string
	down, silent atomic.Bool
	accepted     atomic.Int32
	conns        sync.Map
}

func newProxy(t *testing.T, s *server.Server) *proxy {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	p := &proxy{url: listener.Addr().String()}
	upstream := s.Addr().String()
	t.Cleanup(func() { listener.Close(); p.cut() })
	pass := func(to, from net.Conn) {
		p.conns.Store(from, nil)
		for b := make([]byte, 32<<10); ; {
			n, err := from.Read(b)
			if p.silent.Load() {
				return // and leave both open
			}
			if _, failed := to.Write(b[:n]); err != nil || failed != nil {
				to.Close()
				return
			}
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if p.down.Load() {
				client.Close()
			} else if server, err := net.Dial("tcp", upstream); err == nil {
				go pass(client, server)
				go pass(server, client)
			}
			p.accepted.Add(1)
		}
	}()
	return p
}

func (p *proxy) cut() {
	for conn := range p.conns.Range {
		conn.(io.Closer).Close()
	}
}

// A listener is party 0's link, and a count of the bundles that it has had.
type listener struct {
	*link
	bundles atomic.Int32
}

func listen(t *testing.T, urls string, round time.Duration, options ...nats.Option) *listener {
	l := new(listener)
	l.link = newLink(t, urls, newSpec(t, round), 0, func([]byte) { l.bundles.Add(1) }, options...)
	return l
}

// awaitBundle has another client write to l, until l hears it.
func (l *listener) awaitBundle(t *testing.T, s *server.Server) {
	client, before := newClient(t, s), l.bundles.Load()
	require.Eventually(t, func() bool {
		client.Publish(l.subject(0), bundle(1))
		return l.bundles.Load() > before
	}, patience, 20*time.Millisecond)
}

func TestALinkDoesNotWaitForTheRoundToReconnect(t *testing.T) {
	t.Parallel()
	s := newServer(t, &server.Options{})
	p := newProxy(t, s)
	running, waiting := listen(t, p.url, time.Hour), new(listener)
	waiting.link = newLink(t, p.url, running.spec.Next(), 0, func([]byte) { waiting.bundles.Add(1) })
	p.down.Store(true)
	p.cut()
	require.Eventually(t, func() bool { return p.accepted.Load() > 6 }, patience, 10*time.Millisecond)
	assert.ErrorContains(t, running.Send(t.Context(), []session.Bundle{{Data: bundle(1)}}), "connection lost")

	p.down.Store(false)
	running.awaitBundle(t, s)
	waiting.awaitBundle(t, s)
	assert.ErrorContains(t, running.Close(), "connection lost")
	assert.NoError(t, waiting.Close(), "it was back long before its session")
}

func TestASilentServerIsLeft(t *testing.T) {
	t.Parallel()
	s := newServer(t, &server.Options{})
	p := newProxy(t, s)
	l := listen(t, p.url+","+s.ClientURL(), 8*time.Second)
	p.silent.Store(true)
	l.awaitBundle(t, s)
	assert.ErrorContains(t, l.Close(), "stale connection")
}

// In a series two links are open, and both lose the server.
func TestNoLinkGoesBackToASilentServer(t *testing.T) {
	t.Parallel()
	s := newServer(t, &server.Options{})
	p := newProxy(t, s)
	running := listen(t, p.url+","+s.ClientURL(), time.Hour)
	openNext := func(spec session.Spec) *listener {
		l := new(listener)
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		opened, err := running.transport.Open(ctx, spec.Next(), 0, func([]byte) { l.bundles.Add(1) })
		require.NoError(t, err)
		l.link = opened.(*link)
		t.Cleanup(func() { l.Close() })
		return l
	}
	waiting := openNext(running.spec)
	p.silent.Store(true)
	for _, l := range []*listener{waiting, running} {
		l.current.Load().drop(io.EOF)
		l.awaitBundle(t, s)
	}
	openNext(waiting.spec).awaitBundle(t, s)
}

// A server that stops reading is worse than one that hangs up: writes block.
func TestASendEndsWithItsRound(t *testing.T) {
	t.Parallel()
	s := newServer(t, &server.Options{})
	for _, bundles := range []int{1, 64} { // the second is more than the sockets' buffers hold
		p := newProxy(t, s)
		l := listen(t, p.url+","+s.ClientURL(), time.Hour)
		p.silent.Store(true)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.Error(t, l.Send(ctx, slices.Repeat([]session.Bundle{{Data: make([]byte, 1<<19)}}, bundles)))
		l.awaitBundle(t, s)
		assert.ErrorIs(t, l.Close(), errUnconfirmed)
	}
}

func TestNothingBlocksWhileALinkDials(t *testing.T) {
	t.Parallel()
	p := newProxy(t, newServer(t, &server.Options{}))
	l := listen(t, p.url, time.Hour)
	p.silent.Store(true)
	l.current.Load().drop(io.EOF)
	require.Eventually(t, func() bool { return p.accepted.Load() == 2 }, patience, time.Millisecond)

	// The dial would last for an hour, which is longer than the tests may run.
	assert.Positive(t, l.MaxBundle())
	assert.ErrorIs(t, l.Send(t.Context(), []session.Bundle{{Data: bundle(1)}}), io.EOF)
	assert.ErrorIs(t, l.Close(), io.EOF)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	_, err := l.transport.Open(ctx, l.spec, 0, nil)
	assert.Error(t, err)
}

func TestBundlesFitTheAccountsPayload(t *testing.T) {
	s := configuredServer(t, `accounts { A: {users: [{user: u, password: p}], limits: {max_payload: 1000}} }`)
	assert.Equal(t, 1000, listen(t, "u:p@"+s.Addr().String(), time.Hour).MaxBundle())
}

func TestTheREADMEsPermissionHidesOtherLinks(t *testing.T) {
	config := regexp.MustCompile("(?s)```text\r?\n(authorization.*?)```").FindSubmatch(must(os.ReadFile("README.md")))
	require.NotNil(t, config)
	url := "p0:secret0@" + configuredServer(t, string(config[1])).Addr().String()
	l := listen(t, url, time.Hour)
	require.NoError(t, l.Send(t.Context(), []session.Bundle{{To: 0, Data: bundle(1)}, {To: 1, Data: bundle(1)}}))
	settle(t, l.link)
	assert.EqualValues(t, 1, l.bundles.Load())
	assert.NoError(t, l.Close())

	for _, subject := range []string{">", "ramson.>", "ramson.*.*.*", l.subject(1)} {
		silence := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
		conn := must(nats.Connect(url, nats.NoReconnect(), nats.Timeout(patience), silence))
		defer conn.Close()
		sub := must(conn.SubscribeSync(subject))
		require.NoError(t, conn.Publish(l.subject(1), bundle(1)))
		require.NoError(t, conn.FlushTimeout(patience))
		pending, _, _ := sub.Pending()
		assert.Zero(t, pending, subject)
	}
}

// The server takes no bytes until the round is over, and then all that it is offered.
func TestTheKernelSendsNothingAfterTheRound(t *testing.T) {
	t.Parallel()
	for _, end := range []string{"the round closes", "the link closes"} {
		t.Run(end, func(t *testing.T) {
			t.Parallel()
			url, accepted := mockServer(t, nil)
			l := listen(t, url, time.Hour)
			conn := <-accepted
			round, closeRound := context.WithCancel(t.Context())
			defer closeRound()
			sent := make(chan error, 1)
			go func() { sent <- l.Send(round, slices.Repeat([]session.Bundle{{Data: make([]byte, 1<<19)}}, 64)) }()
			must(conn.Read(make([]byte, 1)))
			time.Sleep(200 * time.Millisecond) // for the node's kernel to take megabytes
			if end == "the round closes" {
				closeRound()
				require.Error(t, <-sent)
			} else {
				l.Close()
			}

			late, err := io.Copy(io.Discard, conn)
			assert.Error(t, err, "the connection was not reset")
			assert.Less(t, late, int64(256<<10), "more came than the server's own kernel had held")
		})
	}
}

func TestASendAfterItsRoundSendsNothing(t *testing.T) {
	l := listen(t, newServer(t, &server.Options{}).ClientURL(), time.Hour)
	round, closeRound := context.WithCancel(t.Context())
	closeRound()
	assert.ErrorIs(t, l.Send(round, []session.Bundle{{Data: bundle(1)}}), context.Canceled)
	settle(t, l.link)
	assert.Zero(t, l.bundles.Load())
	assert.NoError(t, l.Close())
}

func TestABundleOverTheLimitIsAnError(t *testing.T) {
	s := newServer(t, &server.Options{MaxPayload: 4096})
	l := listen(t, s.ClientURL(), time.Hour)
	assert.ErrorContains(t, l.Send(t.Context(), []session.Bundle{{Data: make([]byte, 4097)}}), "maximum payload")
	l.awaitBundle(t, s)
}

func TestOpenFailsIfTheSessionWouldNotWork(t *testing.T) {
	const user = `authorization { users = [{user: u, password: p, permissions: {%s: {deny: ">"}}}] }`
	for config, want := range map[string]string{
		fmt.Sprintf(user, "subscribe"): "Permissions Violation for Subscription",
		fmt.Sprintf(user, "publish"):   "Permissions Violation for Publish",

		`authorization { user: u, password: other }`:                                    "Authorization",
		`accounts { A: {users: [{user: u, password: p}], limits: {max_payload: 200}} }`: "max_payload of 200",
	} {
		s := configuredServer(t, config)
		assert.ErrorContains(t, tryConnect(t, s.ClientURL(), nats.UserInfo("u", "p")), want)
		assert.Eventually(t, func() bool { return s.NumClients() == 0 }, patience, 10*time.Millisecond)
	}
}

func TestCloseReportsARefusedBundle(t *testing.T) {
	s := configuredServer(t, `authorization { users = [{user: u, password: p, permissions: {publish: "ramson.*.*.0"}}] }`)
	l := listen(t, s.ClientURL(), time.Hour, nats.UserInfo("u", "p"))
	require.NoError(t, l.Send(t.Context(), []session.Bundle{{To: 1, Data: bundle(1)}}))
	require.Eventually(t, func() bool { return l.fault.Load() != nil }, patience, 10*time.Millisecond)
	assert.ErrorContains(t, l.Close(), "Permissions Violation for Publish")
}

func TestBundlesGoOnTheReleasedSubject(t *testing.T) {
	s, spec := newServer(t, &server.Options{}), newSpec(t, time.Hour)
	spec.Number = 77
	client, digest := newClient(t, s), spec.Directory.Digest()
	all := must(client.SubscribeSync(">"))
	require.NoError(t, client.FlushTimeout(patience))
	l := newLink(t, s.ClientURL(), spec, 0, func([]byte) {})
	require.NoError(t, l.Send(t.Context(), []session.Bundle{{To: 12, Data: []byte("data")}}))
	for _, want := range []string{"ramson.%x.77.0 \x00\x00\x00\x00", "ramson.%x.77.12 data"} {
		m := must(all.NextMsg(patience))
		assert.Equal(t, fmt.Sprintf(want, digest[:8]), m.Subject+" "+string(m.Data))
	}
}

func TestAClosedLinkLeavesNoClient(t *testing.T) {
	l := listen(t, newServer(t, &server.Options{}).ClientURL(), time.Hour)
	require.NoError(t, l.Close())
	assert.Eventually(t, l.current.Load().IsClosed, patience, 10*time.Millisecond)
	l.receive(bundle(1))
	assert.Zero(t, l.bundles.Load())
}
