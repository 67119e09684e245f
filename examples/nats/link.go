package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// A link carries one party's onions, for one session.
type link struct {
	inbox
	conn      *nats.Conn
	prefix    string // of every party's subject
	sub       *nats.Subscription
	dropped   int // by the client, and already reported
	lastError atomic.Pointer[error]
}

// dial connects, but says nothing of the session yet.
func dial(b broker, c mix.Config, onionSize, capacity int, writeTimeout time.Duration) (l *link, err error) {
	digest := c.Directory.Digest()
	l = &link{
		inbox:  inbox{onionSize: onionSize, capacity: capacity},
		prefix: fmt.Sprintf("ramson.%x.%d.", digest[:8], c.Session),
	}
	if l.conn, err = b.connect(writeTimeout, func(err error) { l.lastError.Store(&err) }); err != nil {
		return nil, err
	}
	if _, err := l.perBundle(); err != nil {
		l.conn.Close()
		return nil, err
	}
	return l, nil
}

func (l *link) subject(id onion.PartyID) string { return fmt.Sprint(l.prefix, id) }

// perBundle returns how many onions fit in the server's maximum payload.
func (l *link) perBundle() (int, error) {
	limit := l.conn.MaxPayload()
	if limit < int64(headerSize+l.onionSize) {
		return 0, fmt.Errorf("an onion needs a payload of %d bytes, over the broker's max_payload of %d", headerSize+l.onionSize, limit)
	}
	return int(min(limit, maxBundle)-headerSize) / l.onionSize, nil
}

// listen starts to fill the inbox.
func (l *link) listen(self onion.PartyID) (err error) {
	if l.sub, err = l.conn.Subscribe(l.subject(self), func(m *nats.Msg) { l.add(m.Data) }); err != nil {
		return err
	}
	// The client has a queue of its own. Give it room for two full rounds of
	// one onion per bundle, and no more.
	bundles := 2 * l.capacity
	size := int64(bundles) * int64(len(l.sub.Subject)+headerSize+l.onionSize)
	if err := l.sub.SetPendingLimits(bundles, int(min(size, math.MaxInt32))); err != nil {
		return err
	}
	return l.conn.FlushTimeout(10 * time.Second)
}

// send publishes a round's packets, and waits for the broker to confirm that it
// has them. It gives up at the deadline.
func (l *link) send(round int, packets []mix.Packet, deadline time.Time) error {
	if !l.conn.IsConnected() {
		return nats.ErrDisconnected
	}
	perBundle, err := l.perBundle() // a reconnection may have changed it
	if err != nil {
		return err
	}
	byParty := map[onion.PartyID][][]byte{}
	for _, p := range packets {
		byParty[p.To] = append(byParty[p.To], p.Onion) // still in the party's random order
	}
	for _, to := range slices.Sorted(maps.Keys(byParty)) {
		for onions := range slices.Chunk(byParty[to], perBundle) {
			if time.Now().After(deadline) {
				return nats.ErrTimeout
			}
			if err := l.conn.Publish(l.subject(to), encodeBundle(round, onions)); err != nil {
				return err
			}
		}
	}
	return l.conn.FlushTimeout(max(time.Until(deadline), time.Millisecond))
}

// takeFaults returns what the client has met since the last call: how many
// bundles it dropped as a slow consumer, and its latest error.
func (l *link) takeFaults() (dropped int, last error) {
	if total, err := l.sub.Dropped(); err == nil {
		dropped, l.dropped = total-l.dropped, total
	}
	if err := l.lastError.Swap(nil); err != nil {
		last = *err
	}
	return dropped, last
}
