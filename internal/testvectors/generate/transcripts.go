package main

import (
	"bytes"
	"crypto/ecdh"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/internal/testhook"
	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/mix"
)

func say(to uint32, body string) tv.Message { return tv.Message{To: to, Body: []byte(body)} }

// The kinds of layer.
const relay, message, dummy = 1, 2, 3

func transcripts() (cases []tv.Transcript) {
	s := reference.Session{Protocol: "passive", Hops: 2, Servers: []uint32{3, 1}}
	r := start("passive, with hostile onions", 1, s, [][]tv.Message{{say(1, "to one")}, {say(0, "")}, nil, nil})
	r.copyFirst(100)
	r.inject(3, "a next hop that is no server", 1, relay, 0)
	r.inject(0, "a relay layer for a party that is no server", 1, relay, 3)
	r.inject(1, "a message before the last round", 1, message, 0)
	r.step()
	r.inject(1, "an onion of the round before", 1, relay, 3)
	r.inject(3, "a next hop that is not in the directory", 2, relay, 4)
	r.step()
	r.inject(3, "a relay layer in the last round", 3, relay, 1)
	cases = append(cases, r.finish())

	s = reference.Session{Protocol: "active", Hops: 2, Checkpoints: 2, Threshold: 1}
	input := [][]tv.Message{{say(2, "first"), say(2, "second")}, nil, {say(0, "back")}}
	r = start("active, with a loss at the threshold", 1, s, input)
	r.spoilCheckpoint(0)
	cases = append(cases, r.finish())

	s.Threshold = 0
	r = start("active, where one loss is an abort", 2, s, [][]tv.Message{{say(1, "lost")}, nil})
	r.spoilCheckpoint(0)
	cases = append(cases, r.finish())

	s = reference.Session{Protocol: "padded", Hops: 2, Branching: 2, Servers: []uint32{2, 0}, PacketSize: 2}
	input = [][]tv.Message{{say(2, "to two")}, nil, {say(0, "to zero")}}
	r = start("padded on the complete network, with an overflow", 1, s, input)
	for i := range 3 {
		r.inject(2, fmt.Sprint("flood ", i), 1, relay, 0)
	}
	cases = append(cases, r.finish())

	s = reference.Session{Protocol: "padded", Hops: 3, Branching: 2, Servers: []uint32{4, 1, 0, 3}, PacketSize: 1}
	r = start("padded on a butterfly", 2, s, [][]tv.Message{{say(4, "to four")}, nil, nil, nil, {say(0, "to zero")}})
	r.inject(4, "a link of round 2", 1, relay, 0)
	r.step()
	r.inject(4, "a link of round 1", 2, relay, 1)
	return append(cases, r.finish())
}

func noisyTranscripts() (cases []tv.Transcript) {
	s := reference.Session{Protocol: "noisy", Hops: 2, Noise: 1, Messages: 2}
	input := [][]tv.Message{{say(2, "first"), say(1, "")}, nil, {say(2, "to self")}}
	r := start("noisy, with hostile onions", 1, s, input)
	r.copyFirst(100)
	r.inject(1, "a message before the last round", 1, message, 0)
	r.step()
	r.inject(1, "an onion of the round before", 1, relay, 2)
	r.inject(2, "a next hop that is not in the directory", 2, relay, 3)
	r.inject(0, "a dummy before the last round", 2, dummy, 0)
	r.step()
	r.inject(2, "a relay layer in the last round", 3, relay, 1)
	cases = append(cases, r.finish())

	s = reference.Session{Protocol: "noisy", Hops: 3, Noise: 2, Messages: 1}
	r = start("noisy, where all of round 1 is dropped", 2, s, [][]tv.Message{{say(1, "lost")}, nil})
	clear(r.inbox)
	return append(cases, r.finish())
}

func directTranscripts() []tv.Transcript {
	input := [][]tv.Message{{say(2, "first"), say(2, "second"), say(1, "")}, nil, {say(2, "to self")}}
	r := start("direct, with hostile onions", 1, reference.Session{Protocol: "direct", Messages: 2}, input)
	r.copyFirst(50)
	r.inject(1, "an onion of a round after the last", 2, message, 0)
	r.inject(2, "a relay layer", 1, relay, 1)
	return []tv.Transcript{r.finish()}
}

func collectorTranscripts() []tv.Transcript {
	s := reference.Session{Protocol: "passive", Hops: 2, Servers: []uint32{3, 1}, Collector: new(uint32)}
	r := start("party 0 collects", 1, s, [][]tv.Message{{say(0, "its own")}, {say(0, "yes")}, nil, nil})
	r.inject(3, "the collector as next hop, a round early", 1, relay, 0)
	r.step()
	r.inject(1, "a last hop that is a server", 2, relay, 3)
	r.inject(3, "a last hop that is a user", 2, relay, 2)
	r.step()
	r.inject(2, "a message for a party that is not the collector", 3, message, 0)
	return []tv.Transcript{r.finish()}
}

// A recorder runs a session. It learns the parties' choices from outside: it
// supplies their seeds, and peels what they form with everyone's keys.
type recorder struct {
	tv.Transcript
	input   [][]tv.Message
	parties []mix.Party // nil once aborted
	models  []reference.Party
	random  tv.Stream
	seeds   map[string][]byte // by the enc that they give
	round   int
	inbox   [][]tv.Arrival // what is about to arrive in that round
}

// start runs a session up to round 1. The suite is one of X25519's.
func start(name string, suite uint16, s reference.Session, input [][]tv.Message) *recorder {
	ids, d := network(name, suite, len(input))
	s.MessageSize, s.Number, s.Directory = 8, 1<<63+2026, d
	r := &recorder{input: input, random: stream(name + " seeds"), seeds: map[string][]byte{}}
	r.Case, r.Session, r.Lines, r.inbox = tv.Valid(name), s, d.Lines(), make([][]tv.Arrival, len(ids))
	for i, id := range ids {
		r.Identities = append(r.Identities, id.SecretLine())
		r.models = append(r.models, s.Party(uint32(i), id))
		r.parties = append(r.parties, newParty(r.Transcript, i))
		testhook.Fit(r.parties[i], testhook.Settings{Seed: [32]byte(r.random.Bytes(32))})
	}
	r.step()
	return r
}

// step ends a round.
func (r *recorder) step() {
	next := make([][]tv.Arrival, len(r.parties))
	for i, party := range r.parties {
		if party == nil {
			continue
		}
		c := tv.Call{Round: r.round, Party: uint32(i), Received: r.inbox[i]}
		if r.round == 0 {
			c.Messages = r.input[i]
		}
		withRandom(r, func() { c = call(party, c) })
		if c.Outcome == "abort" {
			r.parties[i] = nil
		}
		relayed := r.models[i].Step(r.round, c.Onions()).Relayed
		for j, p := range c.Send {
			if !slices.ContainsFunc(relayed, func(l reference.Layer) bool { return bytes.Equal(l.Onion, p.Onion) }) {
				c.Send[j].Formed = r.recipe(r.round+1, p)
			}
			next[p.To] = append(next[p.To], tv.Arrival{Note: fmt.Sprint("from party ", i), Onion: p.Onion})
		}
		r.Calls = append(r.Calls, c)
	}
	r.round, r.inbox = r.round+1, next
}

// finish runs the rounds that are left.
func (r *recorder) finish() tv.Transcript {
	for r.round <= r.Hops+1 {
		r.step()
	}
	for round := range r.Hops + 1 {
		r.Contexts = append(r.Contexts, r.Context(round+1))
	}
	return r.Transcript
}

// Read gives the parties their randomness, and takes any 32 bytes of it for a seed.
func (r *recorder) Read(b []byte) (int, error) {
	random := r.random.Bytes(len(b))
	for rest := random; len(rest) >= 32; rest = rest[32:] {
		r.seeds[string(must(ecdh.X25519().NewPrivateKey(rest[:32])).PublicKey().Bytes())] = rest[:32]
	}
	return copy(b, random), nil
}

// recipe follows a new onion to its end.
func (r *recorder) recipe(round int, p tv.Packet) *tv.Recipe {
	var recipe tv.Recipe
	for l := (reference.Layer{Next: p.To, Onion: p.Onion}); ; round++ {
		hop := r.models[l.Next]
		recipe.Path, recipe.Seeds = append(recipe.Path, hop.Self), append(recipe.Seeds, r.seeds[string(l.Onion[:32])])
		l = must(hop.Relay.Peel(hop.Self, hop.Context(round), l.Onion))
		if recipe.Nonces = append(recipe.Nonces, l.Nonce); l.Kind != relay {
			recipe.Dummy, recipe.Message = l.Kind == dummy, l.Message
			recipe.Fill = r.Params().Fill(l.Plaintext, len(recipe.Path))
			return &recipe
		}
	}
}

// inject adds a layer that is validly sealed for a round, with zeros for its rest.
func (r *recorder) inject(to uint32, note string, round int, kind byte, value uint32) {
	p := r.Params()
	enc, shared := reference.Encapsulate(p.Suite, r.Directory.Members[to].OnionKey, r.random.Bytes(32))
	o := reference.NewSealer(p, enc, shared).Seal(to, r.Context(round), reference.Plaintext(p, kind, value, nil, nil))
	r.inbox[to] = append(r.inbox[to], tv.Arrival{Note: note, Onion: o})
}

// copyFirst sends the first onion twice more: as it is, and with one byte changed.
func (r *recorder) copyFirst(at int) {
	to := slices.IndexFunc(r.inbox, func(a []tv.Arrival) bool { return len(a) > 0 })
	r.inbox[to] = append(r.inbox[to],
		tv.Arrival{Note: "a replay of the first", Onion: r.inbox[to][0].Onion},
		tv.Arrival{Note: "a changed copy of the first", Onion: flip(r.inbox[to][0].Onion, at, 1)})
}

// spoilCheckpoint changes the first onion that has a nonce for a party.
func (r *recorder) spoilCheckpoint(to uint32) {
	a := &r.inbox[to][slices.IndexFunc(r.inbox[to], func(a tv.Arrival) bool {
		return len(must(r.models[to].Relay.Peel(to, r.Context(r.round), a.Onion)).Nonce) > 0
	})]
	a.Note, a.Onion = "a checkpoint "+a.Note+", with its last byte changed", flip(a.Onion, len(a.Onion)-1, 1)
}
