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

func transcripts() []tv.Transcript {
	return []tv.Transcript{
		record(1, [][]tv.Message{{say(1, "to one")}, {say(0, "")}, nil, nil},
			tv.Transcript{Case: tv.Valid("passive, with hostile onions"), Protocol: "passive", Hops: 2, Servers: []uint32{3, 1}},
			func(r *recorder, round int) {
				switch round {
				case 1:
					r.copyFirst("a replay", func(o []byte) []byte { return o })
					r.copyFirst("a changed copy", func(o []byte) []byte { return flip(o, 100, 1) })
					r.inject(3, "a next hop that is no server", round, 1, 0)
					r.inject(0, "a relay layer for a party that is no server", round, 1, 3)
					r.inject(1, "a message before the last round", round, 2, 0)
				case 2:
					r.inject(1, "an onion of the round before", round-1, 1, 3)
					r.inject(3, "a next hop that is not in the directory", round, 1, 4)
				case 3:
					r.inject(3, "a relay layer in the last round", round, 1, 1)
				}
			}),
		record(1, [][]tv.Message{{say(2, "first"), say(2, "second")}, nil, {say(0, "back")}},
			tv.Transcript{Case: tv.Valid("active, with a loss at the threshold"), Protocol: "active", Hops: 2, Checkpoints: 2, Threshold: 1},
			func(r *recorder, round int) {
				if round == 1 {
					r.spoilCheckpoint(0, round)
				}
			}),
		record(2, [][]tv.Message{{say(1, "lost")}, nil},
			tv.Transcript{Case: tv.Valid("active, where one loss is an abort"), Protocol: "active", Hops: 2, Checkpoints: 2},
			func(r *recorder, round int) {
				if round == 1 {
					r.spoilCheckpoint(0, round)
				}
			}),
		record(1, [][]tv.Message{{say(2, "to two")}, nil, {say(0, "to zero")}},
			tv.Transcript{Case: tv.Valid("padded on the complete network, with an overflow"), Protocol: "padded", Hops: 2, Branching: 2, Servers: []uint32{2, 0}, PacketSize: 2},
			func(r *recorder, round int) {
				if round == 1 {
					for i := range 3 {
						r.inject(2, fmt.Sprint("flood ", i), round, 1, 0)
					}
				}
			}),
		record(2, [][]tv.Message{{say(4, "to four")}, nil, nil, nil, {say(0, "to zero")}},
			tv.Transcript{Case: tv.Valid("padded on a butterfly"), Protocol: "padded", Hops: 3, Branching: 2, Servers: []uint32{4, 1, 0, 3}, PacketSize: 1},
			func(r *recorder, round int) {
				switch round {
				case 1:
					r.inject(4, "a link of round 2", round, 1, 0)
				case 2:
					r.inject(4, "a link of round 1", round, 1, 1)
				}
			}),
	}
}

func noisyTranscripts() []tv.Transcript {
	return []tv.Transcript{
		record(1, [][]tv.Message{{say(2, "first"), say(1, "")}, nil, {say(2, "to self")}},
			tv.Transcript{Case: tv.Valid("noisy, with hostile onions"), Protocol: "noisy", Hops: 2, Noise: 1, Messages: 2},
			func(r *recorder, round int) {
				switch round {
				case 1:
					r.copyFirst("a replay", func(o []byte) []byte { return o })
					r.copyFirst("a changed copy", func(o []byte) []byte { return flip(o, 100, 1) })
					r.inject(1, "a message before the last round", round, 2, 0)
				case 2:
					r.inject(1, "an onion of the round before", round-1, 1, 2)
					r.inject(2, "a next hop that is not in the directory", round, 1, 3)
					r.inject(0, "a dummy before the last round", round, 3, 0)
				case 3:
					r.inject(2, "a relay layer in the last round", round, 1, 1)
				}
			}),
		record(2, [][]tv.Message{{say(1, "lost")}, nil},
			tv.Transcript{Case: tv.Valid("noisy, where all of round 1 is dropped"), Protocol: "noisy", Hops: 3, Noise: 2, Messages: 1},
			func(r *recorder, round int) {
				if round == 1 {
					clear(r.inbox)
				}
			}),
	}
}

func directTranscripts() []tv.Transcript {
	input := [][]tv.Message{{say(2, "first"), say(2, "second"), say(1, "")}, nil, {say(2, "to self")}}
	t := tv.Transcript{Case: tv.Valid("direct, with hostile onions"), Protocol: "direct", Messages: 2}
	return []tv.Transcript{record(1, input, t, func(r *recorder, round int) {
		r.copyFirst("a replay", func(o []byte) []byte { return o })
		r.copyFirst("a changed copy", func(o []byte) []byte { return flip(o, 50, 1) })
		r.inject(1, "an onion of a round after the last", round+1, 2, 0)
		r.inject(2, "a relay layer", round, 1, 1)
	})}
}

func collectorTranscripts() []tv.Transcript {
	input := [][]tv.Message{{say(0, "its own")}, {say(0, "yes")}, nil, nil}
	t := tv.Transcript{Case: tv.Valid("party 0 collects"), Protocol: "passive", Hops: 2, Servers: []uint32{3, 1}}
	t.Collector = new(uint32)
	return []tv.Transcript{record(1, input, t, func(r *recorder, round int) {
		switch round {
		case 1:
			r.inject(3, "the collector as next hop, a round early", round, 1, 0)
		case 2:
			r.inject(1, "a last hop that is a server", round, 1, 3)
			r.inject(3, "a last hop that is a user", round, 1, 2)
		case 3:
			r.inject(2, "a message for a party that is not the collector", round, 2, 0)
		}
	})}
}

// A recorder runs a session. It learns the parties' choices from outside: it
// supplies their seeds, and peels what they form with everyone's keys.
type recorder struct {
	models []reference.Party
	random tv.Stream
	seeds  map[string][]byte // by the enc that they give
	inbox  [][]tv.Arrival
}

// record fills t in. The suite is one of X25519's. attack may change what is
// about to arrive in a round.
func record(suite uint16, input [][]tv.Message, t tv.Transcript, attack func(r *recorder, round int)) tv.Transcript {
	ids, d := network(t.Name, suite, len(input))
	t.MessageSize, t.Session, t.Directory = 8, 1<<63+2026, directoryLines(d)
	session := t.Model(must(reference.ParseDirectory(d.Text())))
	r := &recorder{random: stream(t.Name + " seeds"), seeds: map[string][]byte{}, inbox: make([][]tv.Arrival, len(ids))}
	var parties []mix.Party
	for i, id := range ids {
		t.Identities = append(t.Identities, string(id.SecretText()))
		r.models = append(r.models, session.Party(uint32(i), must(reference.ParseIdentity(id.SecretText()))))
		parties = append(parties, newParty(t, i))
		testhook.Fit(parties[i], testhook.Settings{Seed: [32]byte(r.random.Bytes(32))})
	}

	for round := range t.Hops + 2 {
		if round > 0 {
			t.Contexts = append(t.Contexts, session.Context(round))
			attack(r, round)
		}
		next := make([][]tv.Arrival, len(ids))
		for i, party := range parties {
			if party == nil {
				continue
			}
			c := tv.Call{Round: round, Party: uint32(i), Received: r.inbox[i]}
			if round == 0 {
				c.Messages = input[i]
			}
			withRandom(r.supply, func() { c = call(party, c) })
			if c.Outcome == "abort" {
				parties[i] = nil
			}
			relayed := r.models[i].Step(round, c.Onions()).Relayed
			for j, p := range c.Send {
				if !slices.ContainsFunc(relayed, func(l reference.Layer) bool { return bytes.Equal(l.Onion, p.Onion) }) {
					c.Send[j].Formed = r.recipe(round+1, p)
				}
				next[p.To] = append(next[p.To], tv.Arrival{Note: fmt.Sprint("from party ", i), Onion: p.Onion})
			}
			t.Calls = append(t.Calls, c)
		}
		r.inbox = next
	}
	return t
}

// supply takes any 32 bytes that it hands out for a seed.
func (r *recorder) supply(b []byte) {
	random := r.random.Bytes(len(b))
	copy(b, random)
	for ; len(random) >= 32; random = random[32:] {
		r.seeds[string(must(ecdh.X25519().NewPrivateKey(random[:32])).PublicKey().Bytes())] = random[:32]
	}
}

// recipe follows a new onion to its end.
func (r *recorder) recipe(round int, p tv.Packet) *tv.Recipe {
	var recipe tv.Recipe
	for l := (reference.Layer{Next: p.To, Onion: p.Onion}); ; round++ {
		hop := r.models[l.Next]
		recipe.Path, recipe.Seeds = append(recipe.Path, hop.Self), append(recipe.Seeds, r.seeds[string(l.Onion[:32])])
		l = must(hop.Relay.Peel(hop.Self, hop.Context(round), l.Onion))
		if recipe.Nonces = append(recipe.Nonces, l.Nonce); l.Kind != 1 {
			recipe.Dummy, recipe.Message = l.Kind == 3, l.Message
			recipe.Fill = tv.Params(hop.Params()).Fill(l.Plaintext, len(recipe.Path))
			return &recipe
		}
	}
}

// inject adds a validly sealed layer, with zeros for its rest.
func (r *recorder) inject(to uint32, note string, round int, kind byte, value uint32) {
	hop := r.models[to]
	p := hop.Params()
	enc, shared := reference.Encapsulate(p.Suite, hop.Relay.PublicKey(), r.random.Bytes(32))
	o := reference.NewSealer(p, enc, shared).Seal(to, hop.Context(round), reference.Plaintext(p, kind, value, nil, nil))
	r.inbox[to] = append(r.inbox[to], tv.Arrival{Note: note, Onion: o})
}

// copyFirst sends the first party that gets an onion a changed copy of it too.
func (r *recorder) copyFirst(note string, change func([]byte) []byte) {
	to := slices.IndexFunc(r.inbox, func(a []tv.Arrival) bool { return len(a) > 0 })
	r.inbox[to] = append(r.inbox[to], tv.Arrival{Note: note + " of the first", Onion: change(r.inbox[to][0].Onion)})
}

// spoilCheckpoint changes the first onion that has a nonce for a party.
func (r *recorder) spoilCheckpoint(to uint32, round int) {
	hop := r.models[to]
	a := &r.inbox[to][slices.IndexFunc(r.inbox[to], func(a tv.Arrival) bool {
		return len(must(hop.Relay.Peel(to, hop.Context(round), a.Onion)).Nonce) > 0
	})]
	a.Note, a.Onion = "a checkpoint "+a.Note+", with its last byte changed", flip(a.Onion, len(a.Onion)-1, 1)
}
