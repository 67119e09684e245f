package noisy_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// Most of these tests check what the proof assumes of the code. That a relayed
// onion is a fresh shorter one is tested with the vectors, which fix the fill.

const aes = onion.X25519AES128GCM

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// follow peels an onion that is sent in the given round to its end, with
// everyone's keys.
func follow(configs []mix.Config, p noisy.Params, party mix.Party, round int, packet mix.Packet) (path []int, last onion.Result) {
	last = onion.Result{Kind: onion.Relay, Next: packet.To, Onion: packet.Onion}
	for ; last.Kind == onion.Relay; round++ {
		path = append(path, int(last.Next))
		key := configs[last.Next].Identity.OnionKey()
		last = must(onion.ProcOnion(p.Onion(aes, mixtest.MessageSize), key, last.Next, engine.Of(party).Context(round), last.Onion))
	}
	return path, last
}

func TestEveryMessageArrives(t *testing.T) {
	input := mixtest.Ring(5, 2)
	input[0], input[1] = nil, []mix.Message{{To: 1}, {To: 3, Body: []byte("a")}, {To: 3, Body: []byte("a")}}
	for _, suite := range []onion.Suite{aes, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		s := sim.Session{Protocol: sim.Noisy(noisy.Params{Hops: 4, Noise: 2, Messages: 3}), Input: input}
		report := must(must(sim.NewNetwork(5, suite, 1)).Run(t.Context(), s))
		assert.Equal(t, []int{6, 0, 5}, []int{report.Delivered, report.Unexpected, report.Rounds})
		const layers = (3+2)*(4+1) + 2*4*(4+1)/2 // as Params has it
		assert.Equal(t, mix.Stats{Received: 5 * layers, Padding: 5 * 4 * 2, Dummies: 5*(3+5*2) - 6}, report.Stats)
		assert.EqualValues(t, 5*layers, report.Onions)
		assert.Equal(t, 3+2*(1+2+3+4)/4.0, report.ServerLoad)
		assert.False(t, report.NotPermutation)
	}
}

func TestTheFirstBatchHasOneSize(t *testing.T) {
	configs := mixtest.Configs(t, 2)
	for messages, room := range map[int]int{0: 1, 1: 1, 3: 3} {
		p := noisy.Params{Hops: 2, Noise: 4, Messages: messages}
		for n := range room + 1 {
			party := must(noisy.New(configs[0], p))
			_, err := party.Start(make([]mix.Message, room+1))
			require.ErrorContains(t, err, "but Messages allows") // and changes nothing

			kinds := map[onion.Kind]int{onion.Message: 0}
			for _, packet := range must(party.Start(make([]mix.Message, n))) {
				path, last := follow(configs, p, party, 1, packet)
				assert.Len(t, path, p.Hops+1)
				kinds[last.Kind]++
			}
			assert.Equal(t, map[onion.Kind]int{onion.Message: n, onion.Dummy: room + p.Noise - n}, kinds)
		}
	}
}

// A party that gets n distinct valid onions sends n+ν, whatever else happens.
func TestCountsAreExactUnderAttack(t *testing.T) {
	const parties = 4
	p := noisy.Params{Hops: 5, Noise: 3, Messages: 2}
	network := must(sim.NewNetwork(parties, aes, 1))
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		arrived, rounds := slices.Repeat([]int{p.Messages}, parties), 0
		var earlier []sim.Transmission
		tamper := func(round int, links []sim.Transmission) (out []sim.Transmission) {
			sent := make([]int, parties)
			for _, l := range links {
				sent[l.From]++
			}
			for i := range sent {
				require.Equal(t, arrived[i]+p.Noise, sent[i], "seed %d, round %d, party %d", seed, round, i)
			}
			rounds++
			clear(arrived)
			emptied := onion.PartyID(random.IntN(parties))
			for _, l := range links {
				changed, moved := l, l
				changed.Onion, moved.To = bytes.Clone(l.Onion), (l.To+1)%parties
				changed.Onion[random.IntN(len(l.Onion))] ^= 1
				copies := random.IntN(4)
				if l.To == emptied {
					copies = 0
				}
				arrived[l.To] += min(copies, 1)
				out = append(out, slices.Repeat([]sim.Transmission{l}, copies)...)
				out = append(out, changed, moved)
			}
			out, earlier = append(out, earlier...), links
			random.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
			if seed%2 == 0 { // the emptied party gets not even junk
				out = slices.DeleteFunc(out, func(l sim.Transmission) bool { return l.To == emptied })
			}
			return out
		}
		input := [][]mix.Message{make([]mix.Message, seed%3)}
		report := must(network.Run(t.Context(), sim.Session{Protocol: sim.Noisy(p), Number: seed, Input: input, Adversary: sim.Adversary{Tamper: tamper}}))
		assert.Equal(t, p.Hops+1, rounds)
		assert.Positive(t, report.Stats.Replayed)
		assert.Zero(t, report.Unexpected)
	}
}

// Whole paths are counted, so each hop is uniform and independent of the others.
func TestPathsAreUniform(t *testing.T) {
	const parties, each = 3, 1200
	configs, p := mixtest.Configs(t, parties), noisy.Params{Hops: 2, Noise: each, Messages: each / 3}
	party := must(noisy.New(configs[1], p))
	count := func(counts []int, path []int) {
		cell := 0
		for _, hop := range path {
			cell = cell*parties + hop
		}
		counts[cell]++
	}

	messages, dummies := make([]int, 9), make([]int, 27)
	for _, packet := range must(party.Start(slices.Repeat([]mix.Message{{To: 2}}, p.Messages))) {
		if path, last := follow(configs, p, party, 1, packet); last.Kind == onion.Dummy {
			count(dummies, path)
		} else {
			require.Equal(t, 2, path[p.Hops])
			count(messages, path[:p.Hops])
		}
	}
	mixtest.AssertUniform(t, messages)
	mixtest.AssertUniform(t, dummies)

	for i, counts := range [][]int{make([]int, 9), make([]int, 3)} {
		round := i + 1
		for _, packet := range must(party.Step(nil)).Send {
			path, last := follow(configs, p, party, round+1, packet)
			require.Len(t, path, p.Hops+1-round)
			require.Equal(t, onion.Dummy, last.Kind)
			count(counts, path)
		}
		mixtest.AssertUniform(t, counts)
	}
	assert.Empty(t, must(party.Step(nil)).Send, "no noise after the last round")
}

func TestARealOnionHasAnyPlaceAmongTheDummies(t *testing.T) {
	configs, p := mixtest.Configs(t, 1), noisy.Params{Hops: 1, Noise: 2}
	first, second := make([]int, 3), make([]int, 3)
	for range 150 {
		party := must(noisy.New(configs[0], p))
		find := func(round int, batch []mix.Packet) int {
			return slices.IndexFunc(batch, func(packet mix.Packet) bool {
				_, last := follow(configs, p, party, round, packet)
				return last.Kind == onion.Message
			})
		}
		batch := must(party.Start(make([]mix.Message, 1)))
		at := find(1, batch)
		first[at]++
		second[find(2, must(party.Step([][]byte{batch[at].Onion})).Send)]++
	}
	mixtest.AssertUniform(t, first)
	mixtest.AssertUniform(t, second)
}

func TestBadParams(t *testing.T) {
	c := mixtest.Configs(t, 1)[0]
	for cause, p := range map[string]noisy.Params{
		"Hops is 0":            {Noise: 1},
		"Hops is 1024":         {Hops: 1024, Noise: 1},
		"Noise is 0":           {Hops: 1},
		"Noise is 16777217":    {Hops: 1, Noise: 1<<24 + 1},
		"Messages is -1":       {Hops: 1, Noise: 1, Messages: -1},
		"Messages is 16777217": {Hops: 1, Noise: 1, Messages: 1<<24 + 1},
	} {
		_, err := noisy.New(c, p)
		assert.ErrorContains(t, err, cause)
	}
	assert.ErrorContains(t, noisy.Params{Hops: 1, Noise: 1}.Validate(0), "0 parties")
	assert.NoError(t, noisy.Params{Hops: 1023, Noise: 1 << 24, Messages: 1 << 24}.Validate(1))
}
