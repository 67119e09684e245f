package main

import (
	"bytes"
	"io"
	"log"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
)

// A stepper is a party that does what a test tells it to.
type stepper func() mix.Output

func (stepper) Start([]mix.Message) ([]mix.Packet, error) { return nil, nil }
func (s stepper) Step([][]byte) (mix.Output, error)       { return s(), nil }

func newDriver(l *link, length time.Duration) (*driver, *strings.Builder) {
	said := new(strings.Builder)
	return &driver{schedule: schedule{time.Now().Add(length), length}, link: l, log: log.New(said, "", 0)}, said
}

func packets(n, size int) []mix.Packet {
	all := make([]mix.Packet, n)
	for i := range all {
		all[i].Onion = bytes.Repeat([]byte{byte(i)}, size)
	}
	return all
}

func TestBundlesFitThePayload(t *testing.T) {
	url, c := newServer(t, &server.Options{MaxPayload: 1000}).ClientURL(), newConfigs(t, 1)[0]
	l := newLink(t, url, c, 0, 100, 50, patience)
	sent := packets(50, 100)
	require.NoError(t, l.send(1, sent, time.Now().Add(patience)))
	settle(t, l)
	got := l.take()
	require.Len(t, got, 50)
	for i := range got {
		assert.Equal(t, sent[i].Onion, got[i])
	}
	assert.EqualValues(t, 6, l.conn.Stats().OutMsgs, "nine to a bundle")

	_, err := dial(broker{urls: url}, c, 997, 50, patience)
	assert.ErrorContains(t, err, "max_payload of 1000")
}

func TestNothingHappensAheadOfTheClock(t *testing.T) {
	l := newLink(t, newServer(t, &server.Options{}).ClientURL(), newConfigs(t, 1)[0], 0, 10, 10, patience)
	d, _ := newDriver(l, 100*time.Millisecond)
	d.send(1, packets(1, 10))
	assert.False(t, time.Now().Before(d.start), "sent early")

	round := 0
	d.party = stepper(func() mix.Output {
		round++
		assert.False(t, time.Now().Before(d.closes(round)), "closed early")
		return mix.Output{Done: round == 3}
	})
	_, err := d.run(nil)
	require.NoError(t, err)
	assert.False(t, time.Now().Before(d.opens(4)), "ended early")
}

func TestMissedDeadlinesAreReported(t *testing.T) {
	l := newLink(t, newServer(t, &server.Options{}).ClientURL(), newConfigs(t, 1)[0], 0, 10, 10, patience)
	d, said := newDriver(l, 20*time.Millisecond)
	round := 0
	d.party = stepper(func() mix.Output {
		round++
		time.Sleep(time.Until(d.opens(3)))
		return mix.Output{Send: packets(1, 10), Done: round == 2}
	})
	_, err := d.run(nil)
	require.NoError(t, err)
	assert.Contains(t, said.String(), "round 2: missed the deadline to send")
	assert.Contains(t, said.String(), "round 2: missed the deadline to close")
	assert.GreaterOrEqual(t, d.faults, 2)
	assert.Zero(t, l.conn.Stats().OutMsgs, "sent into a closed round")
}

func TestFloodsAreReported(t *testing.T) {
	l := newLink(t, newServer(t, &server.Options{}).ClientURL(), newConfigs(t, 1)[0], 0, 10, 4, patience)
	d, said := newDriver(l, time.Second)
	require.NoError(t, l.send(1, packets(7, 10), time.Now().Add(patience)))
	settle(t, l)
	d.report(1)
	assert.Equal(t, "round 1: overrun: dropped 3 onions over -cap 4\n", said.String())

	l.mu.Lock() // stalls the consumer
	for range 30 {
		assert.NoError(t, l.send(2, packets(1, 10), time.Now().Add(patience)))
	}
	l.mu.Unlock()
	d.report(2)
	assert.Regexp(t, `round 2: slow consumer: dropped 2\d bundles`, said.String())
}

// A broker that stops reading is worse than one that hangs up: writes block.
func TestFrozenBroker(t *testing.T) {
	t.Parallel()
	upstream, err := net.Dial("tcp", newServer(t, &server.Options{}).Addr().String())
	require.NoError(t, err)
	defer upstream.Close()
	proxy, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer proxy.Close()
	var frozen sync.RWMutex
	go func() {
		if conn, err := proxy.Accept(); err == nil {
			defer conn.Close()
			go io.Copy(conn, upstream)
			io.Copy(upstream, gatedReader{conn, &frozen})
		}
	}()

	const size = 1 << 19
	l := newLink(t, proxy.Addr().String(), newConfigs(t, 1)[0], 0, size, 1, time.Second)
	frozen.Lock()
	defer frozen.Unlock()
	d, said := newDriver(l, 2*time.Second)
	d.party = stepper(func() mix.Output { return mix.Output{Done: true} })
	done := make(chan struct{})
	go func() {
		d.run(packets(64, size)) // more than the sockets' buffers hold
		l.conn.Close()
		close(done)
	}()
	select {
	case <-done:
		assert.Regexp(t, "did not confirm the send|missed the deadline to send", said.String())
	case <-time.After(patience):
		t.Fatal("the node hangs")
	}
}

type gatedReader struct {
	io.Reader
	gate *sync.RWMutex
}

func (r gatedReader) Read(b []byte) (int, error) {
	n, err := r.Reader.Read(b)
	r.gate.RLock()
	defer r.gate.RUnlock()
	return n, err
}
