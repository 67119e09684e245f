package natslink

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
)

// A link is a [session.Link]: one connection at a time, with one subscription.
type link struct {
	transport *Transport
	spec      session.Spec
	prefix    string // of every party's subject
	self      onion.PartyID
	deliver   func([]byte)

	life    context.Context
	hangUp  context.CancelFunc // ends life
	keeper  sync.WaitGroup
	current atomic.Pointer[connection]
	fault   atomic.Pointer[error] // the latest
}

// A connection lasts until its context ends, whose cause says why.
type connection struct {
	*nats.Conn
	guard  *guard
	server uint32
	ctx    context.Context
	drop   context.CancelCauseFunc
}

var (
	probe          = make([]byte, 4) // a bundle of no round, which tests the permission to publish
	errUnconfirmed = errors.New("connection lost: the broker did not confirm a send in time")
)

// Open implements [session.Transport]. It tries each server once, and fails unless one lets the party subscribe and
// publish, and has a max_payload that fits an onion.
func (t *Transport) Open(
	ctx context.Context, spec session.Spec, self onion.PartyID, deliver func(data []byte),
) (session.Link, error) {
	if t == nil || len(t.urls) == 0 {
		return nil, errors.New("natslink: the Transport was not made by New")
	}
	if err := spec.Validate(); err != nil {
		return nil, err
	}
	digest := spec.Directory.Digest()
	l := &link{transport: t, spec: spec, self: self, deliver: deliver}
	l.prefix = fmt.Sprintf("ramson.%x.%d.", digest[:8], spec.Number)
	l.life, l.hangUp = context.WithCancel(context.Background())
	stopWatching := context.AfterFunc(ctx, l.hangUp) // ctx bounds this call, and not the link
	err := l.connectToAny()
	if !stopWatching() || err != nil {
		l.hangUp()
		return nil, errors.Join(err, ctx.Err())
	}
	l.keeper.Go(l.keepConnected)
	return l, nil
}

func (l *link) subject(id onion.PartyID) string { return fmt.Sprint(l.prefix, id) }

func (l *link) receive(data []byte) {
	if l.life.Err() == nil && !bytes.Equal(data, probe) {
		l.deliver(data)
	}
}

func (l *link) MaxBundle() int { return int(min(l.current.Load().MaxPayload(), session.BundleLimit)) }

// Send waits for the broker to confirm the bundles. Failing that, the connection goes, with all that is still unsent.
func (l *link) Send(ctx context.Context, bundles []session.Bundle) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	c := l.current.Load()
	stopWatching := context.AfterFunc(ctx, func() { c.drop(errUnconfirmed) })
	defer stopWatching()
	for _, b := range bundles {
		if err := c.Publish(l.subject(b.To), b.Data); err != nil {
			return c.abandon(err)
		}
	}
	if err := c.FlushTimeout(math.MaxInt64); err != nil { // it ends with the connection
		return c.abandon(err)
	}
	return nil
}

// abandon closes c, and returns the first reason that there was to do so.
func (c *connection) abandon(err error) error {
	c.drop(quoted("connection lost", cmp.Or(c.LastError(), err)))
	c.guard.Close() // which ends the client too
	return context.Cause(c.ctx)
}

func (l *link) Close() error {
	l.hangUp()
	l.keeper.Wait()
	if fault := l.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

// keepConnected replaces a lost connection at once, until the link closes.
func (l *link) keepConnected() {
	for {
		c := l.current.Load()
		<-c.ctx.Done()
		c.guard.Close()
		if l.life.Err() != nil {
			return
		}
		l.fault.Store(new(context.Cause(c.ctx)))
		// Move on only once, though two sessions' links lose the same server.
		l.transport.server.CompareAndSwap(c.server, (c.server+1)%uint32(len(l.transport.urls)))
		for connected := false; !connected; {
			select {
			case <-time.After(50*time.Millisecond + rand.N(50*time.Millisecond)): // not all nodes at once
				connected = l.connectToAny() == nil
			case <-l.life.Done():
				return
			}
		}
		if time.Until(l.spec.Start) > l.spec.Round/2 {
			l.fault.Store(nil) // nothing was on its way
		}
	}
}

// connectToAny tries each server once.
func (l *link) connectToAny() error {
	var errs []error
	first, servers := l.transport.server.Load(), uint32(len(l.transport.urls))
	for i := range servers {
		c := &connection{server: (first + i) % servers}
		c.ctx, c.drop = context.WithCancelCause(l.life)
		c.guard = &guard{ctx: c.ctx, options: &l.transport.options, deliver: l.receive}
		err := l.connect(c)
		if err == nil {
			l.transport.server.Store(c.server)
			l.current.Store(c)
			return nil
		}
		errs = append(errs, err)
		c.drop(err) // which closes its socket
	}
	return errors.Join(errs...)
}

// connect connects, subscribes, and checks that the server will carry the session.
func (l *link) connect(c *connection) (err error) {
	c.Conn, err = l.clientOptions(c).Connect()
	if err != nil {
		return quoted("cannot connect to the broker", err)
	}
	_, err = c.SubscribeSync(l.subject(l.self)) // its messages stop at the guard
	// The answer to the flush follows any refusal, and the account's own max_payload.
	err = errors.Join(err, c.Publish(l.subject(0), probe), c.FlushTimeout(c.Opts.Timeout))
	refusal, limit := c.LastError(), c.MaxPayload()
	smallest := len(probe) + l.spec.Protocol.Onion(l.spec.Directory.Suite(), l.spec.MessageSize).Size()
	switch {
	case refusal != nil:
		return quoted("the broker refuses this node", refusal)
	case err != nil:
		return quoted("cannot subscribe", err)
	case limit < int64(smallest):
		return fmt.Errorf("an onion needs a payload of %d bytes, over the broker's max_payload of %d", smallest, limit)
	}
	return nil
}

// clientOptions returns the caller's options, overruled where a link depends on them.
func (l *link) clientOptions(c *connection) nats.Options {
	o := l.transport.options
	o.Url, o.Servers, o.IgnoreDiscoveredServers = l.transport.urls[c.server], nil, true
	o.CustomDialer = c.guard
	o.SkipHostLookup = true // so that Dial has the name that the certificate must bear
	o.NoEcho = false        // a party also writes to itself
	o.SubChanLen = 1        // the client gets no messages to queue
	// While the client reconnects by itself, all its methods block, and a Publish that was held up would go out late.
	o.AllowReconnect, o.RetryOnFailedConnect = false, false
	o.PingInterval, o.MaxPingsOut = min(max(l.spec.Round/4, 500*time.Millisecond), time.Minute), 2
	o.ClosedCB = func(conn *nats.Conn) { c.drop(quoted("connection lost", conn.LastError())) }
	o.AsyncErrorCB = func(_ *nats.Conn, _ *nats.Subscription, err error) {
		if l.current.Load() == c {
			l.fault.Store(new(quoted("NATS", err)))
		}
	}
	return o
}

// quoted makes an error safe to print, when the broker may have written it.
func quoted(what string, err error) error { return fmt.Errorf("%s: %.200q", what, err) }
