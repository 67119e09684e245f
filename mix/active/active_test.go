package active_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/internal/testhook"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func shape(p active.Params) onion.Params { return p.Onion(onion.X25519AES128GCM, mixtest.MessageSize) }

func schedule(c mix.Config, p active.Params) []checkpoint.Checkpoint {
	keys := must(must(c.Identity.PairwiseKeys(c.Directory)).For(c.Identity, c.Directory))
	params := checkpoint.Params{Parties: len(keys), Rounds: p.Hops, Checkpoints: p.Checkpoints}
	return must(checkpoint.Schedule(params, c.Session, must(c.Identity.ID(c.Directory)), keys))
}

// unwrap peels a packet all the way. It returns the hops, and what each sees.
func unwrap(configs []mix.Config, p active.Params, party *active.Party, packet mix.Packet) (path []onion.PartyID, layers []onion.Result) {
	layer := onion.Result{Kind: onion.Relay, Next: packet.To, Onion: packet.Onion}
	for round := 1; layer.Kind == onion.Relay; round++ {
		path = append(path, layer.Next)
		layer = must(onion.ProcOnion(shape(p), configs[layer.Next].Identity.OnionKey(), layer.Next, engine.Of(party).Context(round), layer.Onion))
		layers = append(layers, layer)
	}
	return path, layers
}

var uneven = [][]mix.Message{
	{{To: 2, Body: []byte("same")}, {To: 2, Body: []byte("same")}, {To: 0, Body: []byte("to self")}},
	nil,
	{{To: 4}, {To: 4, Body: []byte{0}}},
	{{To: 2, Body: []byte("same")}},
}

func assertUnevenArrived(t *testing.T, report *sim.Report) {
	t.Helper()
	same := []byte("same")
	for i, want := range [][][]byte{{[]byte("to self")}, nil, {same, same, same}, nil, {{}, {0}}} {
		assert.ElementsMatch(t, want, report.Output[i], "party %d", i)
	}
	assert.Empty(t, report.Aborts)
	assert.Zero(t, report.Stats.CheckpointsMissing)
}

func TestTheExactMultisetArrives(t *testing.T) {
	for _, suite := range []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		network := must(sim.NewNetwork(5, suite, 1))
		report := must(network.Run(t.Context(), sim.Session{Protocol: sim.Active(active.Params{Hops: 4, Checkpoints: 4}), Input: uneven}))
		assertUnevenArrived(t, report)
		assert.Equal(t, 5, report.Rounds)
		assert.Positive(t, report.Stats.Dummies)
		assert.Equal(t, report.Stats.Dummies, report.Stats.CheckpointsExpected)
	}
}

func TestReplayedOnionsAreDeliveredOnce(t *testing.T) {
	var earlier []sim.Transmission
	report := must(must(sim.NewNetwork(5, onion.X25519AES128GCM, 1)).Run(t.Context(), sim.Session{
		Protocol: sim.Active(active.Params{Hops: 4, Checkpoints: 4}),
		Input:    uneven,
		Adversary: sim.Adversary{Tamper: func(_ int, links []sim.Transmission) []sim.Transmission {
			all := slices.Concat(links, earlier, links)
			earlier = links
			return all
		}},
	}))
	assertUnevenArrived(t, report)
	assert.EqualValues(t, report.Onions, report.Stats.Replayed)
	assert.EqualValues(t, report.Onions*4/5, report.Stats.Invalid)
}

// A victim is party 0 in round 2, with all the checkpoints that it expects then.
type victim struct {
	*active.Party
	mixtest.Forger
	nonces, onions [][]byte
}

func newVictim(t *testing.T, threshold int) victim {
	c, p := mixtest.Configs(t, 3)[0], active.Params{Hops: 3, Checkpoints: 40, Threshold: threshold}
	v := victim{Party: must(active.New(c, p))}
	v.Forger = mixtest.Forger{Directory: c.Directory, Party: v.Party, Shape: shape(p)}
	var first [][]byte
	for _, cp := range schedule(c, p) {
		switch o := v.Onion(t, cp.Round, cp.Nonce[:], nil, 0, 1); cp.Round {
		case 1:
			first = append(first, o)
		case 2:
			v.nonces, v.onions = append(v.nonces, cp.Nonce[:]), append(v.onions, o)
		}
	}
	must(v.Start(nil))
	require.Zero(t, must(v.Step(first)).Stats.CheckpointsMissing)
	return v
}

func TestCarriesOnAtTheThresholdAndAbortsPastIt(t *testing.T) {
	for _, threshold := range []int{0, 3} {
		v := newVictim(t, threshold)
		out, err := v.Step(v.onions[threshold:])
		require.NoError(t, err)
		assert.Equal(t, threshold, out.Stats.CheckpointsMissing)
		assert.Len(t, out.Send, len(v.onions)-threshold)

		v = newVictim(t, threshold)
		out, err = v.Step(v.onions[threshold+1:])
		require.ErrorIs(t, err, mix.ErrAborted)
		assert.Equal(t, &mix.AbortError{Round: 2, Expected: len(v.onions), Missing: threshold + 1, Threshold: threshold}, err)
		assert.Equal(t, threshold+1, out.Stats.CheckpointsMissing)
		assert.Empty(t, out.Send)

		for round := 2; round <= 5; round++ {
			out, again := v.Step(append(v.onions, v.Onion(t, round, nil, []byte("message"), 0)))
			assert.Equal(t, err, again)
			assert.Zero(t, out)
		}
		packets, again := v.Start(nil)
		assert.Equal(t, err, again)
		assert.Empty(t, packets)
	}
}

func TestWhatCannotStandInForACheckpoint(t *testing.T) {
	for name, standIn := range map[string]func(v victim) []byte{
		"spoiled": func(v victim) []byte {
			spoiled := bytes.Clone(v.onions[0])
			spoiled[len(spoiled)-1] ^= 1
			return spoiled
		},
		"delayed":                 func(v victim) []byte { return v.Onion(t, 1, v.nonces[0], nil, 0, 1) },
		"a copy of another":       func(v victim) []byte { return v.onions[1] },
		"another's nonce, anew":   func(v victim) []byte { return v.Onion(t, 2, v.nonces[1], nil, 0, 1) },
		"an onion that ends here": func(v victim) []byte { return v.Onion(t, 2, v.nonces[0], nil, 0) },
	} {
		v := newVictim(t, 1)
		v.onions[0] = standIn(v)
		assert.Equal(t, 1, must(v.Step(v.onions)).Stats.CheckpointsMissing, name)
	}
}

func TestDummiesFollowTheSchedule(t *testing.T) {
	configs, p := mixtest.Configs(t, 3), active.Params{Hops: 3, Checkpoints: 100}
	party := must(active.New(configs[1], p))
	var found []checkpoint.Checkpoint
	lastHops, otherHops := make([]int, 3), make([]int, 3)
	for _, packet := range must(party.Start(nil)) {
		path, layers := unwrap(configs, p, party, packet)
		require.Len(t, path, p.Hops+1)
		assert.Equal(t, onion.Dummy, layers[p.Hops].Kind)
		lastHops[path[p.Hops]]++
		for i, layer := range layers {
			if layer.Nonce != nil {
				found = append(found, checkpoint.Checkpoint{Round: i + 1, Peer: path[i], Nonce: [16]byte(layer.Nonce)})
			} else {
				otherHops[path[i]]++
			}
		}
	}
	assert.ElementsMatch(t, schedule(configs[1], p), found)
	assert.True(t, slices.ContainsFunc(found, func(c checkpoint.Checkpoint) bool { return c.Peer == 1 }), "a party is its own peer")
	mixtest.AssertUniform(t, lastHops)
	mixtest.AssertUniform(t, otherHops)
	assert.False(t, leaktest.Shows(party, found[0].Nonce[:]))
}

// In the order of forming, the messages would come before the dummies.
func TestRoundOneIsShuffled(t *testing.T) {
	configs, p := mixtest.Configs(t, 1), active.Params{Hops: 1, Checkpoints: 200}
	party := must(active.New(configs[0], p))
	packets := must(party.Start(make([]mix.Message, 200)))
	quarters := make([]int, 4)
	for i, packet := range packets {
		if _, layers := unwrap(configs, p, party, packet); layers[1].Kind == onion.Message {
			quarters[4*i/len(packets)]++
		}
	}
	mixtest.AssertUniform(t, quarters)
}

// This is why a session number must not be used twice.
func TestCoverTrafficRepeatsWithTheSessionNumberAlone(t *testing.T) {
	c, p := mixtest.Configs(t, 2)[0], active.Params{Hops: 2, Checkpoints: 8}
	cached := c
	cached.PairwiseKeys = must(c.Identity.PairwiseKeys(c.Directory))
	counts := map[int]bool{}
	for session := range uint64(20) {
		c.Session, cached.Session = session, session
		silent := len(must(must(active.New(c, p)).Start(nil)))
		assert.Len(t, must(must(active.New(cached, p)).Start(make([]mix.Message, 1))), silent+1)
		counts[silent] = true
	}
	assert.Greater(t, len(counts), 1)
}

func TestTheSelfPairFlawLeavesAnEvenNumberOfDummies(t *testing.T) {
	ctx, network := testhook.WithFlaws(t.Context(), testhook.Flaws{NoSelfPairs: true}), must(sim.NewNetwork(3, onion.X25519AES128GCM, 1))
	var odd, oddWhenFlawed int
	for number := range uint64(20) {
		s := sim.Session{Protocol: sim.Active(active.Params{Hops: 1, Checkpoints: 3}), Number: number}
		odd += must(network.Run(t.Context(), s)).Stats.Dummies % 2
		oddWhenFlawed += must(network.Run(ctx, s)).Stats.Dummies % 2
	}
	assert.InDelta(t, 10, odd, 6)
	assert.Zero(t, oddWhenFlawed)
}

func TestBadParams(t *testing.T) {
	configs := mixtest.Configs(t, 2)
	for cause, p := range map[string]active.Params{
		"Hops is 0":        {},
		"Hops is 1024":     {Hops: 1024, Checkpoints: 1},
		"Checkpoints is 0": {Hops: 1},
		"Threshold is -1":  {Hops: 1, Checkpoints: 1, Threshold: -1},
	} {
		_, err := active.New(configs[0], p)
		assert.ErrorContains(t, err, cause)
	}
	c := configs[0]
	for cause, bad := range map[string]mix.Config{
		"missing":       {},
		"MessageSize":   {Directory: c.Directory, Identity: c.Identity, MessageSize: -1},
		"pairwise keys": {Directory: c.Directory, Identity: c.Identity, PairwiseKeys: must(configs[1].Identity.PairwiseKeys(c.Directory))},
	} {
		_, err := active.New(bad, active.Params{Hops: 1, Checkpoints: 1})
		assert.ErrorContains(t, err, cause)
	}
}
