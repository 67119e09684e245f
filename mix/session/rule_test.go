package session

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
)

// secrets are all that must not move party 0's calls to its transport.
type secrets struct {
	messages     func(Spec) ([]mix.Message, error)
	isWrittenTo  bool
	loop, logf   time.Duration
	peelingTakes time.Duration
}

func after(d time.Duration, messages ...mix.Message) func(Spec) ([]mix.Message, error) {
	return func(Spec) ([]mix.Message, error) {
		time.Sleep(d)
		return messages, nil
	}
}

var everySecret = map[string]secrets{
	"a message":          {messages: after(0, mix.Message{})},
	"a message too long": {messages: after(0, mix.Message{Body: make([]byte, 33)})},
	"no such recipient":  {messages: after(0, mix.Message{To: 99})},
	"too many messages":  {messages: after(0, make([]mix.Message, 3)...)},
	"slow messages":      {messages: after(333*ms, mix.Message{})},
	"late messages":      {messages: after(5*time.Second, mix.Message{})},
	"failing messages":   {messages: func(Spec) ([]mix.Message, error) { return nil, errors.New("unreadable") }},
	"a delivery":         {isWrittenTo: true},
	"a slow loop":        {isWrittenTo: true, loop: 1700 * ms},
	"a stuck loop":       {isWrittenTo: true, loop: time.Hour},
	"a slow log":         {logf: 7 * time.Second},
	"slow peeling":       {isWrittenTo: true, peelingTakes: 1900 * ms},
}

// A beginning prepares a series. It reports whether the first Spec is then formed,
// which is the rule's one exception.
type beginning func(n *network, p *tap) (formsFirst bool)

var everyBeginning = map[string]beginning{
	"fresh": func(*network, *tap) bool { return true },
	"restart": func(n *network, _ *tap) bool {
		n.sleepUntil(300 * ms)
		return false
	},
	"restart before the start": func(n *network, _ *tap) bool {
		n.nodes[0].Ledger.Claim(nil, 7)
		return false
	},
	"stalled Open": func(_ *network, p *tap) bool {
		p.open = func(ctx context.Context, s Spec, _ func([]byte)) error {
			if s.Number == 7 {
				<-ctx.Done()
			}
			return ctx.Err()
		}
		return true
	},
}

func TestNothingSecretMovesTheWire(t *testing.T) {
	// With one server, chance does not decide whether a party has something to send.
	for name, protocol := range map[string]mix.Protocol{
		"direct":    direct.Params{},
		"noisy":     smallNoisy,
		"active":    active.Params{Hops: 1, Checkpoints: 32},
		"passive":   passive.Params{Hops: 2, Servers: mixtest.IDs(1)},
		"collector": passive.Params{Hops: 2, Servers: []onion.PartyID{1}, Collector: new(onion.PartyID(0))},
		"padded":    padded.Params{Topology: must(padded.Complete(1)), Servers: mixtest.IDs(1), PacketSize: 2},
	} {
		for beginningName, begin := range everyBeginning {
			t.Run(name+"/"+beginningName, func(t *testing.T) {
				want := recordCalls(t, protocol, begin, secrets{})
				require.GreaterOrEqual(t, len(want), 6, "two sessions must have run")
				for secretName, s := range everySecret {
					assert.Equal(t, want, recordCalls(t, protocol, begin, s), secretName)
				}
			})
		}
	}
}

// recordCalls runs three sessions between two parties, and returns party 0's calls.
func recordCalls(t *testing.T, protocol mix.Protocol, begin beginning, s secrets) (calls []string) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetworkOf(t, 2, protocol)
		var toParty0 func(Spec) ([]mix.Message, error)
		if s.isWrittenTo {
			toParty0 = after(0, mix.Message{To: 0})
		}
		go collect(n.nodes[1].Series(t.Context(), n.spec, 3, toParty0))

		tap := n.tap()
		formsFirst := begin(n, tap)
		messages := func(spec Spec) ([]mix.Message, error) {
			if s.messages == nil || formsFirst && spec.Number == 7 {
				return nil, nil
			}
			return s.messages(spec)
		}
		spec := n.spec
		if s.peelingTakes > 0 {
			spec = n.slowed(slow{steps: slices.Repeat([]time.Duration{s.peelingTakes}, 3)})
		}
		n.nodes[0].Logf = func(string, ...any) { time.Sleep(s.logf) }
		for result := range n.nodes[0].Series(t.Context(), spec, 3, messages) {
			if len(result.Delivered) > 0 {
				time.Sleep(s.loop)
			}
		}
		time.Sleep(time.Minute) // for a late call, and for messages to return
		calls = slices.Sorted(slices.Values(tap.seen()))
	})
	return calls
}
