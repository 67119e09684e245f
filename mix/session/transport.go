package session

import (
	"context"
	"slices"
	"sync"

	"github.com/ramson-project/ramson/onion"
)

// A Transport carries bundles between the parties. It is trusted with nothing,
// and need not keep them secret, in order or unique. But whoever can write to a
// party can fill its buffer, which has the effect of dropping onions.
type Transport interface {
	// Open starts to listen for one party in one session, and fails if it can
	// tell that the session would not work. ctx bounds the call, not the Link.
	// In a series, a session's Link opens while the one before is in use, so
	// keep their bundles apart by spec.Number. After a failure it may be called
	// again, once a round.
	//
	// Until the Link is closed, it gives deliver the Data of each bundle that
	// comes. deliver is safe for concurrent use, returns at once, and keeps
	// nothing. A queue in front of it needs a bound: see [Spec.Cap].
	Open(ctx context.Context, spec Spec, self onion.PartyID, deliver func(data []byte)) (Link, error)
}

// A Link is one party's end of a [Transport], for one session.
type Link interface {
	// MaxBundle returns the most bytes of Data that Send can carry now.
	MaxBundle() int

	// Send sends all the bundles of a round, which are its to keep. ctx ends
	// when the round closes: what has not gone by then must not go later. Calls
	// never overlap, and a round with nothing to send has none. Return once the
	// bundles have left the process, since the node then goes back to forming.
	Send(ctx context.Context, bundles []Bundle) error

	// Close is called once, perhaps during a Send. Its error tells of any loss
	// that Send could not report, such as a broken connection.
	Close() error
}

// Memory is a [Transport] for one network within one process, for examples and
// tests. It loses nothing, and works under testing/synctest. Its zero value is
// ready to use.
type Memory struct {
	mu    sync.Mutex
	links map[address][]*memoryLink
}

type address struct {
	session uint64
	party   onion.PartyID
}

type memoryLink struct {
	*Memory
	address
	deliver func([]byte)
}

// Open implements [Transport].
func (m *Memory) Open(_ context.Context, spec Spec, self onion.PartyID, deliver func([]byte)) (Link, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.links == nil {
		m.links = map[address][]*memoryLink{}
	}
	l := &memoryLink{m, address{spec.Number, self}, deliver}
	m.links[l.address] = append(m.links[l.address], l)
	return l, nil
}

func (*memoryLink) MaxBundle() int { return BundleLimit }

func (l *memoryLink) Send(ctx context.Context, bundles []Bundle) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, b := range bundles {
		for _, to := range l.links[address{l.session, b.To}] {
			to.deliver(b.Data)
		}
	}
	return nil
}

func (l *memoryLink) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.links[l.address] = slices.DeleteFunc(l.links[l.address], func(other *memoryLink) bool { return other == l })
	if len(l.links[l.address]) == 0 {
		delete(l.links, l.address)
	}
	return nil
}
