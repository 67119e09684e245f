package main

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

// A transport is a [session.Transport] on NATS.
type transport struct {
	broker   broker
	capacity int           // the most onions that the node buffers for any round
	server   atomic.Uint32 // which of the broker's URLs to try first
}

// A link is a [session.Link]: one connection at a time, with one subscription.
type link struct {
	*transport
	spec    session.Spec
	prefix  string // of every party's subject
	self    onion.PartyID
	deliver func([]byte)

	current atomic.Pointer[connection]
	fault   atomic.Pointer[error] // the latest
	hangUp  context.CancelFunc
	keeper  sync.WaitGroup
}

// A connection lasts until its context ends, whose cause says why.
type connection struct {
	*nats.Conn
	server uint32
	ctx    context.Context
	drop   context.CancelCauseFunc
}

// probe is a bundle of no round, which tests the permission to publish.
var probe = make([]byte, 4)

func (t *transport) Open(ctx context.Context, spec session.Spec, self onion.PartyID, deliver func([]byte)) (session.Link, error) {
	digest := spec.Directory.Digest()
	l := &link{transport: t, spec: spec, prefix: fmt.Sprintf("ramson.%x.%d.", digest[:8], spec.Number), self: self, deliver: deliver}
	life, hangUp := context.WithCancel(context.Background())
	l.hangUp = hangUp
	defer context.AfterFunc(ctx, hangUp)()
	if err := l.dialAny(life); err != nil {
		hangUp()
		return nil, err
	}
	l.keeper.Go(func() { l.keep(life) })
	return l, nil
}

func (l *link) subject(id onion.PartyID) string { return fmt.Sprint(l.prefix, id) }

// keep replaces a lost connection at once, until ctx ends.
func (l *link) keep(ctx context.Context) {
	for {
		c := l.current.Load()
		<-c.ctx.Done()
		c.Close()
		if ctx.Err() != nil {
			return
		}
		l.fault.Store(new(context.Cause(c.ctx)))
		// Only once, though two sessions' links lose the same server.
		l.server.CompareAndSwap(c.server, (c.server+1)%uint32(len(l.broker.urls)))
		for connected := false; !connected; connected = l.dialAny(ctx) == nil {
			select {
			case <-time.After(50*time.Millisecond + rand.N(50*time.Millisecond)): // not all nodes at once
			case <-ctx.Done():
				return
			}
		}
		if time.Until(l.spec.Start) > l.spec.Round/2 {
			l.fault.Store(nil) // nothing was on its way
		}
	}
}

// dialAny tries each server once.
func (l *link) dialAny(ctx context.Context) error {
	var errs []error
	first, servers := l.server.Load(), uint32(len(l.broker.urls))
	for i := range servers {
		c := &connection{server: (first + i) % servers}
		c.ctx, c.drop = context.WithCancelCause(ctx)
		err := l.dial(c, l.broker.urls[c.server])
		if err == nil {
			l.server.Store(c.server)
			l.current.Store(c)
			return nil
		}
		c.drop(err)
		if errs = append(errs, err); c.Conn != nil {
			c.Close()
		}
	}
	return errors.Join(errs...)
}

// dial connects, subscribes, and checks that the server will carry the session.
func (l *link) dial(c *connection, url string) (err error) {
	c.Conn, err = l.broker.connect(c.ctx, url,
		// A server is left when two pings in a row have had no answer.
		nats.PingInterval(min(max(l.spec.Round/4, 500*time.Millisecond), time.Minute)),
		nats.ClosedHandler(func(conn *nats.Conn) { c.drop(quoted("connection lost", conn.LastError())) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if l.current.Load() == c {
				l.fault.Store(new(quoted("NATS", err)))
			}
		}))
	if err != nil {
		return quoted("cannot connect to the broker", err)
	}
	sub, err := c.Subscribe(l.subject(l.self), func(m *nats.Msg) {
		if !bytes.Equal(m.Data, probe) {
			l.deliver(m.Data)
		}
	})
	if err != nil {
		return quoted("cannot subscribe", err)
	}
	// The client has a queue of its own. Give it room for two full rounds of
	// one onion per bundle, and no more.
	smallest := len(probe) + l.spec.Protocol.Onion(l.spec.Directory.Suite(), l.spec.MessageSize).Size()
	bundles := min(2*int64(l.capacity), math.MaxInt32)
	err = errors.Join(
		sub.SetPendingLimits(int(bundles), int(min(bundles*int64(len(sub.Subject)+smallest), math.MaxInt32))),
		c.Publish(l.subject(0), probe), // in every protocol here, all may write to party 0
		// The server's answer follows any refusal, and the account's own max_payload.
		c.FlushTimeout(dialTimeout))
	if refusal := c.LastError(); refusal != nil && !errors.Is(refusal, nats.ErrSlowConsumer) {
		return quoted("the broker refuses this node", refusal)
	} else if err != nil {
		return quoted("cannot subscribe", err)
	} else if limit := c.MaxPayload(); limit < int64(smallest) {
		return fmt.Errorf("an onion needs a payload of %d bytes, over the broker's max_payload of %d", smallest, limit)
	}
	return nil
}

func (l *link) MaxBundle() int { return int(min(l.current.Load().MaxPayload(), session.BundleLimit)) }

// Send waits for the broker to confirm that it has the bundles. If it does not in
// time, the connection goes, and with it whatever was still to be written.
func (l *link) Send(ctx context.Context, bundles []session.Bundle) error {
	c := l.current.Load()
	defer context.AfterFunc(ctx, func() { c.drop(errUnconfirmed) })()
	failed := func(err error) error { return cmp.Or(context.Cause(c.ctx), quoted("NATS", err)) }
	for _, b := range bundles {
		if err := ctx.Err(); err != nil {
			return failed(err)
		}
		if err := c.Publish(l.subject(b.To), b.Data); err != nil {
			return failed(err)
		}
	}
	if err := c.FlushTimeout(math.MaxInt64); err != nil { // it ends with the connection
		return failed(err)
	}
	return nil
}

var errUnconfirmed = errors.New("connection lost: the broker did not confirm a send in time")

func (l *link) Close() error {
	l.hangUp()
	l.keeper.Wait()
	if err := l.fault.Load(); err != nil {
		return *err
	}
	return nil
}
