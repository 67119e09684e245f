// Package mixtest sets up parties for the protocols' tests. Unlike package sim,
// it leaves their randomness alone, and lets a test play a corrupt sender.
package mixtest

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// MessageSize is that of every Config made here.
const MessageSize = 32

// Configs returns the configurations of n new parties, for session 1.
func Configs(t testing.TB, n int) []mix.Config {
	configs, members := make([]mix.Config, n), make([]*pki.Member, n)
	for i := range configs {
		id, err := pki.Generate(onion.X25519AES128GCM)
		require.NoError(t, err)
		configs[i], members[i] = mix.Config{Identity: id, Session: 1, MessageSize: MessageSize}, id.Public()
	}
	directory, err := pki.NewDirectory(members)
	require.NoError(t, err)
	for i := range configs {
		configs[i].Directory = directory
	}
	return configs
}

// IDs returns the first n party IDs.
func IDs(n int) []onion.PartyID {
	ids := make([]onion.PartyID, n)
	for i := range ids {
		ids[i] = onion.PartyID(i)
	}
	return ids
}

// Ring is the input in which party i of n sends the byte i to party i+shift.
func Ring(n, shift int) [][]mix.Message {
	input := make([][]mix.Message, n)
	for i := range input {
		input[i] = []mix.Message{{To: onion.PartyID((i + shift) % n), Body: []byte{byte(i)}}}
	}
	return input
}

// Advance starts a party with no message, and steps it through empty rounds until
// the given one is in progress.
func Advance(t testing.TB, p mix.Party, round int) {
	_, err := p.Start(nil)
	require.NoError(t, err)
	for range round - 1 {
		_, err = p.Step(nil)
		require.NoError(t, err)
	}
}

// A Forger forms onions that are valid in one session, on any path.
type Forger struct {
	Directory *pki.Directory
	Party     mix.Party // any of the session, for the contexts
	Shape     onion.Params
}

// Onion returns a message for path[0] to peel in the given round, with a nonce
// for that hop. The path may name parties that do not exist.
func (f Forger) Onion(t testing.TB, round int, nonce, body []byte, path ...onion.PartyID) []byte {
	hops := make([]onion.Hop, len(path))
	for i, id := range path {
		key := f.Directory.Member(id % onion.PartyID(f.Directory.Len())).OnionKey()
		hops[i] = onion.Hop{ID: id, Key: key, Context: engine.Of(f.Party).Context(round + i)}
	}
	hops[0].Nonce = nonce
	o, err := onion.FormOnion(f.Shape, body, hops)
	require.NoError(t, err)
	return o
}

// AssertUniform checks counts against the uniform distribution. The bound on χ²
// is one that fair counts exceed less than once in 10^9 tries, by the tail bound
// of Laurent and Massart, so it suits unseeded randomness.
func AssertUniform(t testing.TB, counts []int) {
	t.Helper()
	total := 0
	for _, c := range counts {
		total += c
	}
	mean, chi2 := float64(total)/float64(len(counts)), 0.0
	require.GreaterOrEqual(t, mean, 30.0, "too few samples to tell")
	for _, c := range counts {
		chi2 += (float64(c) - mean) * (float64(c) - mean) / mean
	}
	const x = 21 // e^−x < 10^−9
	freedom := float64(len(counts) - 1)
	require.Less(t, chi2, freedom+2*math.Sqrt(freedom*x)+2*x, "counts %v", counts)
}
