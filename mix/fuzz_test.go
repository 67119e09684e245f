package mix_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// Both targets take one party through a whole session, and compare each Step
// with the reference. Every session has five parties and four rounds, and its
// keys are fixed, so that an onion in the corpus stays valid.
const (
	fuzzParties     = 5
	fuzzRounds      = 4
	fuzzMessageSize = 4
)

// A fuzzParty is one party of one protocol, in the library and in the reference.
type fuzzParty struct {
	new   func() (mix.Party, error)
	model reference.Party
	peers []reference.Party
}

// fuzzSetup returns every party of every protocol.
func fuzzSetup(f *testing.F) (all []fuzzParty) {
	directory := reference.Directory{HashSeed: bytes.Repeat([]byte{0x35}, kdf.HashSeedSize)}
	var models []reference.Identity
	var ids []*pki.Identity
	var members []*pki.Member
	for i := range fuzzParties {
		secret := bytes.Repeat([]byte{byte(i)}, pki.SecretSize)
		id, err := pki.NewIdentity(onion.X25519AES128GCM, secret)
		require.NoError(f, err)
		ids, members = append(ids, id), append(members, id.Public())
		models = append(models, reference.NewIdentity(1, secret))
		directory.Members = append(directory.Members, models[i].Member)
	}
	seed, err := kdf.NewHashSeed(directory.HashSeed)
	require.NoError(f, err)
	d, err := pki.NewDirectoryWithSeed(members, seed)
	require.NoError(f, err)
	butterfly, err := padded.Butterfly(2, fuzzRounds-1)
	require.NoError(f, err)

	for _, protocol := range []struct {
		reference.Session
		params mix.Protocol
	}{
		{reference.Session{Protocol: "passive", Servers: []uint32{3, 1}},
			passive.Params{Hops: fuzzRounds - 1, Servers: []onion.PartyID{3, 1}}},
		{reference.Session{Protocol: "active", Checkpoints: 2, Threshold: 1},
			active.Params{Hops: fuzzRounds - 1, Checkpoints: 2, Threshold: 1}},
		{reference.Session{Protocol: "padded", Servers: []uint32{4, 1, 0, 3}, Branching: 2, PacketSize: 2},
			padded.Params{Topology: butterfly, Servers: []onion.PartyID{4, 1, 0, 3}, PacketSize: 2}},
		{reference.Session{Protocol: "noisy", Noise: 2, Messages: 3},
			noisy.Params{Hops: fuzzRounds - 1, Noise: 2, Messages: 3}},
	} {
		s := protocol.Session
		s.Directory, s.Number, s.Hops, s.MessageSize = directory, 7, fuzzRounds-1, fuzzMessageSize
		peers := make([]reference.Party, fuzzParties)
		for i, id := range ids {
			keys, err := id.PairwiseKeys(d)
			require.NoError(f, err)
			c := mix.Config{Directory: d, Identity: id, Session: s.Number, MessageSize: s.MessageSize, Workers: 1, PairwiseKeys: keys}
			peers[i] = s.Party(uint32(i), models[i])
			all = append(all, fuzzParty{func() (mix.Party, error) { return protocol.params.NewParty(c) }, peers[i], peers})
		}
	}
	return all
}

// seal makes a layer for the party. One key number always gives one replay tag.
func (p fuzzParty) seal(round int, key byte, plaintext []byte) []byte {
	seed := sha256.Sum256([]byte{key})
	enc, shared := reference.Encapsulate(1, p.model.Relay.PublicKey(), seed[:])
	return reference.NewSealer(p.model.Params(), enc, shared).Seal(p.model.Self, p.model.Context(round), plaintext)
}

// nonces returns the checkpoints that the party expects in a round.
func (p fuzzParty) nonces(round int) (nonces [][]byte) {
	for _, c := range p.model.Schedule {
		if c.Round == round {
			nonces = append(nonces, c.Nonce)
		}
	}
	return nonces
}

// run plays a session. In the rounds whose bit is set in honest, the party's
// checkpoints come after the hostile onions, so that Π_a gets to later rounds.
func (p fuzzParty) run(t *testing.T, honest uint8, hostile [fuzzRounds][][]byte) {
	party, err := p.new()
	require.NoError(t, err)
	_, err = party.Start(nil)
	require.NoError(t, err)
	for round := 1; round <= fuzzRounds; round++ {
		received := hostile[round-1]
		if honest>>(round-1)&1 == 1 {
			for i, nonce := range p.nonces(round) {
				received = append(received, p.seal(round, byte(255-i), reference.Plaintext(p.model.Params(), 1, 0, nonce, nil)))
			}
		}
		want, before := p.model.Step(round, received), slices.Concat(received...)
		out, err := party.Step(received)
		require.Equal(t, before, slices.Concat(received...), "Step changed its input")
		for _, o := range received {
			clear(o) // the output must not share this memory
		}
		p.compare(t, round, len(received), want, out)
		if want.Abort {
			require.Equal(t, &mix.AbortError{Round: round, Expected: want.Expected, Missing: want.Missing, Threshold: p.model.Threshold}, err)
			break
		}
		require.NoError(t, err, "bad onions never fail a Step")
	}
	out, err := party.Step(hostile[0])
	require.Error(t, err, "the session is over")
	require.Zero(t, out)
}

func (p fuzzParty) compare(t *testing.T, round, received int, want reference.Round, out mix.Output) {
	require.Equal(t, mix.Stats{
		Received: received, Invalid: want.Fates["invalid"], Replayed: want.Fates["replayed"],
		Misrouted: want.Fates["misrouted"], Dummies: want.Fates["dummy"],
		CheckpointsExpected: want.Expected, CheckpointsMissing: want.Missing,
		Padding: len(want.Padding) + want.Noise, Overflows: want.Overflows,
	}, out.Stats)
	require.Equal(t, round == fuzzRounds, out.Done)
	require.ElementsMatch(t, want.Delivered, out.Delivered)

	for _, l := range want.Relayed {
		i := slices.IndexFunc(out.Send, func(s mix.Packet) bool { return uint32(s.To) == l.Next && bytes.Equal(s.Onion, l.Onion) })
		require.NotEqual(t, -1, i, "an onion was not passed on")
		out.Send = slices.Delete(out.Send, i, i+1)
	}
	require.Len(t, out.Send, len(want.Padding)+want.Noise)
	ends := round + 1 // where padding ends
	if want.Noise > 0 {
		ends = fuzzRounds
	}
	var links []uint32
	for _, s := range out.Send {
		l := reference.Layer{Kind: 1, Next: uint32(s.To), Onion: s.Onion}
		for r := round + 1; r <= ends; r++ {
			require.Equal(t, onion.Relay, onion.Kind(l.Kind))
			next := p.peers[l.Next]
			var err error
			l, err = next.Relay.Peel(next.Self, next.Context(r), l.Onion)
			require.NoError(t, err)
		}
		require.Equal(t, onion.Dummy, onion.Kind(l.Kind))
		links = append(links, uint32(s.To))
	}
	if want.Noise == 0 {
		require.ElementsMatch(t, want.Padding, links)
	}
}

// FuzzStep gives a party raw bytes in one round: a and b as they are, a again,
// and a cut into pieces of an onion's size.
func FuzzStep(f *testing.F) {
	parties := fuzzSetup(f)
	for i, p := range parties {
		shape := p.model.Params()
		relay := p.seal(1, 0, reference.Plaintext(shape, 1, 1, nil, nil))
		message := p.seal(fuzzRounds, 1, reference.Plaintext(shape, 2, 2, nil, []byte("hi")))
		f.Add(uint8(i), uint8(0), uint8(0xff), relay, message)
		f.Add(uint8(i), uint8(fuzzRounds-1), uint8(0xff), slices.Concat(message, relay), []byte{})
		f.Add(uint8(i), uint8(1), uint8(1), make([]byte, shape.Size()), relay[1:])
	}
	f.Fuzz(func(t *testing.T, party, round, honest uint8, a, b []byte) {
		p := parties[int(party)%len(parties)]
		var hostile [fuzzRounds][][]byte
		hostile[round%fuzzRounds] = slices.AppendSeq([][]byte{bytes.Clone(a), nil, bytes.Clone(b), bytes.Clone(a)},
			slices.Chunk(bytes.Clone(a), p.model.Params().Size()))
		p.run(t, honest, hostile)
	})
}

// A fuzzOnion describes a validly sealed onion in few enough bytes that any
// mutation gives another.
type fuzzOnion struct {
	Arrives, SealedFor uint8 // rounds, from 0
	Key                uint8
	Checkpoint         uint8 // 0, or a place in the party's schedule, from 1
	Kind               uint8
	Value              uint32
	NonceLength        uint8 // XORed into the right one
	Rest               [fuzzMessageSize + 1]byte
}

// FuzzStepSealed is the corrupt party, who can seal anything for any round and,
// here, even knows the whole schedule.
func FuzzStepSealed(f *testing.F) {
	parties := fuzzSetup(f)
	for round := range uint8(fuzzRounds) {
		var script []byte
		for _, o := range []fuzzOnion{
			{Key: 1, Kind: 1, Value: 1}, {Key: 1, Kind: 3}, {Key: 2, Kind: 1, Value: 1}, {Key: 3, Kind: 1, Value: 1},
			{Key: 4, Kind: 1, Value: 2, Checkpoint: 1}, {Key: 5, Kind: 1, Value: 3, Checkpoint: 1}, {Key: 6, Kind: 3, Checkpoint: 2},
			{Key: 7, Kind: 1, Value: fuzzParties, Checkpoint: 3}, {Key: 8, Kind: 1, Value: 1<<32 - 1},
			{Key: 9, Kind: 2, Value: 2, Rest: [5]byte{'h', 'i'}}, {Key: 10, Kind: 2, Value: fuzzMessageSize + 1},
			{Key: 11, Kind: 1, NonceLength: 17}, {Key: 12, Kind: 4}, {Key: 13, Kind: 1, SealedFor: 1},
		} {
			o.Arrives, o.SealedFor = round, round+o.SealedFor
			script, _ = binary.Append(script, binary.BigEndian, o)
		}
		for i := range parties {
			f.Add(uint8(i), uint8(1<<round-1), script)
		}
	}
	f.Fuzz(func(t *testing.T, party, honest uint8, script []byte) {
		p := parties[int(party)%len(parties)]
		var hostile [fuzzRounds][][]byte
		for range 32 {
			var o fuzzOnion
			n, err := binary.Decode(script, binary.BigEndian, &o)
			if err != nil {
				break
			}
			script = script[n:]
			var nonce []byte
			if schedule := p.model.Schedule; o.Checkpoint > 0 && len(schedule) > 0 {
				nonce = schedule[int(o.Checkpoint-1)%len(schedule)].Nonce
			}
			plaintext := reference.Plaintext(p.model.Params(), o.Kind, o.Value, nonce, o.Rest[:])
			plaintext[5] ^= o.NonceLength
			round := o.Arrives % fuzzRounds
			hostile[round] = append(hostile[round], p.seal(1+int(o.SealedFor%fuzzRounds), o.Key, plaintext))
		}
		p.run(t, honest, hostile)
	})
}
