package mix_test

import (
	"bytes"
	"context"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// These tests hold every protocol to what a Party promises. Each protocol has
// three rounds, and among its servers parties 0 and 1.
type protocol struct{ mix.Protocol }

func paddedWith(k int, servers ...onion.PartyID) protocol {
	topology, _ := padded.Complete(len(servers))
	return protocol{padded.Params{Topology: topology, Servers: servers, PacketSize: k}}
}

var protocols = map[string]protocol{
	"passive": {passive.Params{Hops: 2, Servers: mixtest.IDs(2)}},
	"active":  {active.Params{Hops: 2, Checkpoints: 2, Threshold: 100}},
	"padded":  paddedWith(1, 0, 1),
	"noisy":   {noisy.Params{Hops: 2, Noise: 1}},
}

func (p protocol) shape() onion.Params { return p.Onion(onion.X25519AES128GCM, mixtest.MessageSize) }

func eachProtocol(t *testing.T, test func(t *testing.T, p protocol, configs []mix.Config)) {
	for name, p := range protocols {
		t.Run(name, func(t *testing.T) { test(t, p, mixtest.Configs(t, 3)) })
	}
}

// at returns a party in the given round, and a way to send it anything.
func (p protocol) at(t *testing.T, c mix.Config, round int) (mix.Party, mixtest.Forger) {
	party, err := p.NewParty(c)
	require.NoError(t, err)
	mixtest.Advance(t, party, round)
	return party, mixtest.Forger{Directory: c.Directory, Party: party, Shape: p.shape()}
}

// dropped returns the counts of what was received and went no further.
func dropped(s mix.Stats) mix.Stats {
	return mix.Stats{Received: s.Received, Invalid: s.Invalid, Replayed: s.Replayed, Misrouted: s.Misrouted, Dummies: s.Dummies}
}

func TestDeliveryWithAnyNumberOfWorkers(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol, configs []mix.Config) {
		parties, inboxes := make([]mix.Party, 3), make([][][]byte, 3)
		post := func(packets []mix.Packet) {
			for _, packet := range packets {
				require.Len(t, packet.Onion, p.shape().Size())
				inboxes[packet.To] = append(inboxes[packet.To], packet.Onion)
			}
		}
		for i, msgs := range mixtest.Ring(3, 1) {
			var err error
			configs[i].Workers = []int{0, 1, 5}[i]
			parties[i], err = p.NewParty(configs[i])
			require.NoError(t, err)
			packets, err := parties[i].Start(msgs)
			require.NoError(t, err)
			clear(msgs[0].Body)
			post(packets)
		}
		for round := 1; round <= 3; round++ {
			received := inboxes
			inboxes = make([][][]byte, 3)
			for i, party := range parties {
				out, err := party.Step(received[i])
				require.NoError(t, err)
				post(out.Send)
				require.Equal(t, round == 3, out.Done)
				if out.Done {
					assert.Equal(t, [][]byte{{byte((i + 2) % 3)}}, out.Delivered)
					assert.Empty(t, out.Send)
				} else {
					assert.Empty(t, out.Delivered)
				}
			}
		}
	})
}

func TestCallsOutOfTurnChangeNothing(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol, configs []mix.Config) {
		party, err := p.NewParty(configs[0])
		require.NoError(t, err)
		_, err = party.Step(nil)
		assert.ErrorContains(t, err, "before Start")
		_, err = party.Start([]mix.Message{{To: 3}})
		assert.ErrorContains(t, err, "not among the 3 parties")
		_, err = party.Start([]mix.Message{{Body: make([]byte, mixtest.MessageSize+1)}})
		assert.ErrorContains(t, err, "over MessageSize")

		_, err = party.Start([]mix.Message{{Body: make([]byte, mixtest.MessageSize)}})
		require.NoError(t, err)
		for round := 1; round <= 3; round++ {
			_, err = party.Start(nil)
			assert.ErrorContains(t, err, "twice")
			out, err := party.Step(nil)
			require.NoError(t, err)
			assert.Equal(t, round == 3, out.Done)
		}
		_, err = party.Step(nil)
		assert.ErrorContains(t, err, "after the last round")
	})
}

func TestBadOnionsAreCountedAndDropped(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol, configs []mix.Config) {
		party, forge := p.at(t, configs[0], 2)
		good, late := forge.Onion(t, 2, nil, nil, 0, 2), forge.Onion(t, 2, nil, nil, 0, 2)
		spoiled := bytes.Clone(good) // has the same tag, and comes first
		spoiled[len(spoiled)-1] ^= 1
		received := [][]byte{
			spoiled, nil, good[:40], make([]byte, len(good)), append(bytes.Clone(good), 0),
			forge.Onion(t, 1, nil, nil, 0, 2), forge.Onion(t, 3, nil, nil, 0), forge.Onion(t, 2, nil, nil, 1, 2),
			good, good, bytes.Clone(good),
			forge.Onion(t, 2, nil, []byte("early"), 0), forge.Onion(t, 2, nil, nil, 0, 3), forge.Onion(t, 2, nil, nil, 0, 1<<32-1),
		}
		before := slices.Concat(received...)
		out, err := party.Step(received)
		require.NoError(t, err)
		assert.Equal(t, mix.Stats{Received: 14, Invalid: 8, Replayed: 2, Misrouted: 3}, dropped(out.Stats))
		assert.Len(t, out.Send, 1+out.Stats.Padding)
		assert.Empty(t, out.Delivered)
		assert.Equal(t, before, slices.Concat(received...))

		message := forge.Onion(t, 3, nil, []byte("once"), 0)
		out, err = party.Step([][]byte{late, message, message, forge.Onion(t, 3, nil, nil, 0, 1)})
		require.NoError(t, err)
		assert.Equal(t, mix.Stats{Received: 4, Invalid: 1, Replayed: 1, Misrouted: 1}, dropped(out.Stats))
		assert.Equal(t, [][]byte{[]byte("once")}, out.Delivered)
		assert.Empty(t, out.Send)
	})
}

func TestPartiesThatDisagreeAcceptNothing(t *testing.T) {
	c := mixtest.Configs(t, 3)[0]
	accepts := func(sender protocol, receiver protocol, as mix.Config) bool {
		_, forge := sender.at(t, c, 1)
		party, _ := receiver.at(t, as, 1)
		out, err := party.Step([][]byte{forge.Onion(t, 1, nil, nil, 0, 0)})
		require.NoError(t, err)
		return out.Stats.Invalid == 0
	}
	// All that can differ while the onions keep their size.
	variants := []protocol{
		protocols["passive"], {passive.Params{Hops: 2, Servers: []onion.PartyID{0, 2}}},
		protocols["padded"], paddedWith(2, 0, 1), paddedWith(1, 1, 0),
		protocols["active"],
		{active.Params{Hops: 2, Checkpoints: 3, Threshold: 100}},
		{active.Params{Hops: 2, Checkpoints: 2, Threshold: 101}},
		protocols["noisy"], {noisy.Params{Hops: 2, Noise: 2}}, {noisy.Params{Hops: 2, Noise: 1, Messages: 2}},
	}
	for i, sender := range variants {
		for j, receiver := range variants {
			assert.Equal(t, i == j, accepts(sender, receiver, c), "from %d to %d", i, j)
		}
	}

	assert.True(t, accepts(protocols["noisy"], protocol{noisy.Params{Hops: 2, Noise: 1, Messages: 1}}, c), "zero means one")

	nextSession, reseeded := c, c
	nextSession.Session += 1 << 32
	var err error
	reseeded.Directory, err = pki.NewDirectory([]*pki.Member{c.Directory.Member(0), c.Directory.Member(1), c.Directory.Member(2)})
	require.NoError(t, err)
	for name, p := range protocols {
		assert.False(t, accepts(p, p, nextSession), name)
		assert.False(t, accepts(p, p, reseeded), name)
	}
}

func TestRelayedAndDeliveredBatchesAreShuffled(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol, configs []mix.Config) {
		c := configs[0]
		c.PairwiseKeys, _ = c.Identity.PairwiseKeys(c.Directory)
		_, forge := p.at(t, c, 1)
		var relay, deliver [][]byte
		for i := range 3 {
			relay = append(relay, forge.Onion(t, 2, nil, nil, 0, onion.PartyID(i)))
			deliver = append(deliver, forge.Onion(t, 3, nil, []byte{byte(i)}, 0))
		}
		relayed := map[string]bool{} // as against noise
		for _, o := range relay {
			layer, err := onion.ProcOnion(p.shape(), c.Identity.OnionKey(), 0, engine.Of(forge.Party).Context(2), o)
			require.NoError(t, err)
			relayed[string(layer.Onion)] = true
		}
		// The six orders of 0, 1 and 2, by their first two.
		order := func(a, b int) int { return 2*a + (b-a+2)%3 }
		sent, delivered := make([]int, 6), make([]int, 6)
		for range 300 {
			party, _ := p.at(t, c, 2)
			out, err := party.Step(relay)
			require.NoError(t, err)
			out.Send = slices.DeleteFunc(out.Send, func(p mix.Packet) bool { return !relayed[string(p.Onion)] })
			sent[order(int(out.Send[0].To), int(out.Send[1].To))]++
			out, err = party.Step(deliver)
			require.NoError(t, err)
			delivered[order(int(out.Delivered[0][0]), int(out.Delivered[1][0]))]++
		}
		mixtest.AssertUniform(t, sent)
		mixtest.AssertUniform(t, delivered)
	})
}

func TestALargeBatchIsSharedAmongWorkers(t *testing.T) {
	c := mixtest.Configs(t, 3)[0]
	_, forge := protocols["passive"].at(t, c, 1)
	var received, want [][]byte
	for i := range 600 {
		want = append(want, []byte{byte(i), byte(i >> 8)})
		received = append(received, forge.Onion(t, 3, nil, want[i], 0))
	}
	slices.SortFunc(want, bytes.Compare)
	for _, c.Workers = range []int{1, 2, 7, 1<<31 - 1} {
		party, _ := protocols["passive"].at(t, c, 3)
		out, err := party.Step(append(received, received[0]))
		require.NoError(t, err)
		for _, body := range out.Delivered {
			_ = append(body, bytes.Repeat([]byte{0xff}, 64)...) // must spoil no other
		}
		slices.SortFunc(out.Delivered, bytes.Compare)
		assert.Equal(t, want, out.Delivered)
	}
}

func TestBadConfigs(t *testing.T) {
	stranger := mixtest.Configs(t, 1)[0].Identity
	eachProtocol(t, func(t *testing.T, p protocol, configs []mix.Config) {
		for cause, change := range map[string]func(*mix.Config){
			"is missing":           func(c *mix.Config) { *c = mix.Config{} },
			"identity is missing":  func(c *mix.Config) { c.Identity = new(pki.Identity) },
			"directory is missing": func(c *mix.Config) { c.Directory = nil },
			"not in the directory": func(c *mix.Config) { c.Identity = stranger },
			"MessageSize is -1":    func(c *mix.Config) { c.MessageSize = -1 },
			"Workers is -1":        func(c *mix.Config) { c.Workers = -1 },
		} {
			c := configs[0]
			change(&c)
			party, err := p.NewParty(c)
			assert.ErrorContains(t, err, cause)
			assert.True(t, party == nil, "a nil pointer in an interface is not nil")
		}
	})
}

func TestNilAndZeroParties(t *testing.T) {
	for _, party := range []mix.Party{
		(*passive.Party)(nil), (*active.Party)(nil), (*padded.Party)(nil), (*noisy.Party)(nil),
		new(passive.Party), new(active.Party), new(padded.Party), new(noisy.Party),
	} {
		_, err := party.Start(nil)
		assert.ErrorContains(t, err, "party is missing")
		_, err = party.Step(nil)
		assert.ErrorContains(t, err, "party is missing")
	}
}

func TestAConfigDoesNotPrintItsSecrets(t *testing.T) {
	c := mixtest.Configs(t, 1)[0]
	assert.False(t, leaktest.Shows(&c, c.Identity.OnionKey().Bytes()))
}

func TestStatsAdd(t *testing.T) {
	var one, sum mix.Stats
	fields := reflect.ValueOf(&one).Elem()
	for i := range fields.NumField() {
		fields.Field(i).SetInt(int64(i + 1))
	}
	sum.Add(one)
	assert.Equal(t, one, sum, "a field is left out")
}

func TestAbortError(t *testing.T) {
	err := &mix.AbortError{Round: 3, Expected: 20, Missing: 6, Threshold: 5}
	assert.ErrorIs(t, err, mix.ErrAborted)
	assert.EqualError(t, err, "mix: session aborted in round 3: 6 of 20 checkpoints missing, over the threshold of 5")
}

func TestInterrupt(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol, configs []mix.Config) {
		party, err := p.NewParty(configs[0])
		require.NoError(t, err)
		stop := context.Canceled
		engine.Of(party).BeforeEachBatch(func() error { return stop })
		_, err = party.Start(make([]mix.Message, 1))
		require.ErrorIs(t, err, context.Canceled)

		stop = nil
		packets, err := party.Start(make([]mix.Message, 1))
		require.NoError(t, err)

		stop = context.Canceled
		out, err := party.Step([][]byte{packets[0].Onion})
		require.ErrorIs(t, err, context.Canceled)
		assert.Zero(t, out)
		stop = nil
		_, err = party.Step(nil)
		assert.ErrorIs(t, err, context.Canceled, "a round is not tried twice")
	})
}
