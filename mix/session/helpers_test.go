package session

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

const parties = 4

// Each of these takes three rounds, except for direct.
var (
	smallNoisy   = noisy.Params{Hops: 2, Noise: 8}
	smallActive  = active.Params{Hops: 2, Checkpoints: 32}
	smallPassive = passive.Params{Hops: 2, Servers: mixtest.IDs(2)}
	smallPadded  = padded.Params{Topology: must(padded.Complete(2)), Servers: mixtest.IDs(2), PacketSize: 4}

	protocols = map[string]mix.Protocol{"noisy": smallNoisy, "active": smallActive, "passive": smallPassive, "padded": smallPadded, "direct": direct.Params{}}

	smallCollection = passive.Params{Hops: 2, Servers: []onion.PartyID{1, 2}, Collector: new(onion.PartyID(0))}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A network is nodes that agree on a Spec, which starts in a minute.
type network struct {
	spec  Spec
	nodes []Node
}

func newNetwork(t *testing.T, protocol mix.Protocol) *network {
	return newNetworkOf(t, parties, protocol)
}

func newNetworkOf(t *testing.T, parties int, protocol mix.Protocol) *network {
	configs, transport := mixtest.Configs(t, parties), new(Memory)
	n := &network{spec: Spec{configs[0].Directory, protocol, 32, 7, time.Now().Add(time.Minute), 4 * time.Second}}
	for _, c := range configs {
		n.nodes = append(n.nodes, Node{Identity: c.Identity, Transport: transport, Ledger: new(memoryLedger), Workers: 1})
	}
	return n
}

// greeting is party id's input, in which it writes to the next.
func greeting(id int) func(Spec) ([]mix.Message, error) {
	to := (id + 1) % parties
	return func(s Spec) ([]mix.Message, error) {
		return []mix.Message{{To: onion.PartyID(to), Body: greeted(to, s.Number)[0]}}, nil
	}
}

func greeted(id int, number uint64) [][]byte {
	return [][]byte{fmt.Appendf(nil, "for %d in %d", id, number)}
}

// others has all parties but 0 greet in count sessions. The function that it
// returns waits, and gives their errors by party and session.
func (n *network) others(t *testing.T, count int) func() [][]error {
	errs, spec := make([][]error, parties), n.spec
	var group sync.WaitGroup
	for id := 1; id < parties; id++ {
		group.Go(func() {
			for result, err := range n.nodes[id].Series(t.Context(), spec, count, greeting(id)) {
				if err == nil && len(result.Delivered) != 1 {
					err = errNothingCame
				}
				errs[id] = append(errs[id], err)
			}
		})
	}
	t.Cleanup(group.Wait)
	return func() [][]error {
		group.Wait()
		return errs
	}
}

var errNothingCame = fmt.Errorf("no fault, and no message")

// run has party 0 greet in one session with the others.
func (n *network) run(t *testing.T) (Result, error) {
	defer n.others(t, 1)()
	return n.nodes[0].Run(t.Context(), n.spec, must(greeting(0)(n.spec)))
}

func collect(series func(func(Result, error) bool)) (results []Result, errs []error) {
	for result, err := range series {
		results, errs = append(results, result), append(errs, err)
	}
	return results, errs
}

type memoryLedger struct{ claims sync.Map }

func (l *memoryLedger) Check(_ *pki.Member, number uint64) error {
	if _, used := l.claims.Load(number); used {
		return ErrUsed
	}
	return nil
}

func (l *memoryLedger) Claim(_ *pki.Member, number uint64) error {
	if _, used := l.claims.Swap(number, true); used {
		return ErrUsed
	}
	return nil
}

// A tap is a Transport that notes when it is called, and lets a test interfere.
type tap struct {
	Transport
	start     time.Time
	open      func(ctx context.Context, s Spec, deliver func([]byte)) error
	send      func(ctx context.Context, round int, bundles []Bundle) ([]Bundle, error)
	close     func() error
	maxBundle int

	mu    sync.Mutex
	calls []string
}

// tap puts one on party 0.
func (n *network) tap() *tap {
	p := &tap{Transport: n.nodes[0].Transport, start: n.spec.Start, maxBundle: BundleLimit}
	n.nodes[0].Transport = p
	return p
}

func (p *tap) note(format string, args ...any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.calls = append(p.calls, fmt.Sprintf(format, args...)+" at "+time.Since(p.start).String())
}

func (p *tap) seen() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.calls)
}

func (p *tap) Open(ctx context.Context, s Spec, self onion.PartyID, deliver func([]byte)) (Link, error) {
	p.note("open %d", s.Number)
	if p.open != nil {
		if err := p.open(ctx, s, deliver); err != nil {
			return nil, err
		}
	}
	link, err := p.Transport.Open(ctx, s, self, deliver)
	return tappedLink{link, p, s.Number}, err
}

type tappedLink struct {
	Link
	tap    *tap
	number uint64
}

func (l tappedLink) MaxBundle() int { return l.tap.maxBundle }

func (l tappedLink) Send(ctx context.Context, bundles []Bundle) (err error) {
	round := int(binary.BigEndian.Uint32(bundles[0].Data))
	l.tap.note("send %d.%d", l.number, round)
	if l.tap.send != nil {
		if bundles, err = l.tap.send(ctx, round, bundles); err != nil {
			return err
		}
	}
	return l.Link.Send(ctx, bundles)
}

func (l tappedLink) Close() error {
	l.tap.note("close %d", l.number)
	l.Link.Close()
	if l.tap.close != nil {
		return l.tap.close()
	}
	return nil
}

// onTime is what a tap sees of one session.
var onTime = []string{"open 7 at -1m0s", "send 7.1 at 0s", "send 7.2 at 4s", "send 7.3 at 8s", "close 7 at 10s"}

// slow is a protocol whose parties take their time. It runs with the one that it embeds.
type slow struct {
	mix.Profiler
	newParty func()          // is called before a party is made
	steps    []time.Duration // if not nil, what each round's Step takes
	stepped  func()          // is called as each of those begins
}

func (s slow) NewParty(c mix.Config) (mix.Party, error) {
	if s.newParty != nil {
		s.newParty()
	}
	party, err := s.Profiler.NewParty(c)
	if s.steps == nil {
		return party, err
	}
	return &slowParty{party, s}, err
}

type slowParty struct {
	mix.Party
	slow slow
}

func (p *slowParty) Step(received [][]byte) (mix.Output, error) {
	if p.slow.stepped != nil {
		p.slow.stepped()
	}
	time.Sleep(p.slow.steps[0])
	p.slow.steps = p.slow.steps[1:]
	return p.Party.Step(received)
}

// slowed returns the Spec with s around its protocol.
func (n *network) slowed(s slow) Spec {
	spec := n.spec
	s.Profiler = spec.Protocol.(mix.Profiler)
	spec.Protocol = s
	return spec
}

// runSlowly is run with Steps that take the given times.
func (n *network) runSlowly(t *testing.T, steps ...time.Duration) (Result, error) {
	n.others(t, 1)
	return n.nodes[0].Run(t.Context(), n.slowed(slow{steps: steps}), must(greeting(0)(n.spec)))
}

// elapsed returns the time since the first session's start.
func (n *network) elapsed() time.Duration { return time.Since(n.spec.Start) }

func (n *network) sleepUntil(elapsed time.Duration) { time.Sleep(elapsed - n.elapsed()) }

const ms = time.Millisecond

func bundle(round int, onions ...string) []byte {
	b := binary.BigEndian.AppendUint32(nil, uint32(round))
	for _, o := range onions {
		b = append(b, o...)
	}
	return b
}

// junk is a bundle of onions of the right size.
func junk(s Spec, round, onions int) []byte {
	return append(bundle(round), make([]byte, onions*s.shape().Size())...)
}
