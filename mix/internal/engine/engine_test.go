package engine_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/onion"
)

func TestAKeyThatFailsEndsTheSession(t *testing.T) {
	c := mixtest.Configs(t, 1)[0]
	party, err := noisy.New(c, noisy.Params{Hops: 2, Noise: 1})
	require.NoError(t, err)
	packets, err := party.Start(nil)
	require.NoError(t, err)
	received := [][]byte{nil, packets[0].Onion}

	engine.SetKey(party, new(onion.PrivateKey))
	out, err := party.Step(received)
	require.ErrorContains(t, err, "left the session in round 1")
	assert.NotErrorIs(t, err, onion.ErrInvalid)
	assert.Zero(t, out, "no noise leaves, and no onion counts as invalid")

	engine.SetKey(party, c.Identity.OnionKey())
	out, again := party.Step(received)
	assert.Equal(t, err, again, "a round is not tried twice")
	assert.Zero(t, out)
}

// countBatches returns how often a party has asked to go on, and stops it past a limit.
func countBatches(party mix.Party, limit int) *int {
	batches := new(int)
	engine.Of(party).BeforeEachBatch(func() error {
		*batches++
		if *batches > limit {
			return context.Canceled
		}
		return nil
	})
	return batches
}

func TestCopiesOfAnOnionArePeeledOnce(t *testing.T) {
	c := mixtest.Configs(t, 1)[0]
	c.Workers = 1
	party, err := direct.New(c, direct.Params{})
	require.NoError(t, err)
	packets, err := party.Start(nil)
	require.NoError(t, err)
	junk := slices.Clone(packets[0].Onion) // comes first, and starts alike
	junk[len(junk)-1] ^= 1

	batches := countBatches(party, 100)
	out, err := party.Step(slices.Repeat([][]byte{junk, packets[0].Onion}, 1000))
	require.NoError(t, err)
	assert.Equal(t, mix.Stats{Received: 2000, Invalid: 1000, Replayed: 999, Dummies: 1}, out.Stats)
	assert.Equal(t, 1, *batches)
}

func TestDrawingPathsCanBeStopped(t *testing.T) {
	party, err := noisy.New(mixtest.Configs(t, 2)[0], noisy.Params{Hops: 100, Noise: 10_000})
	require.NoError(t, err)
	countBatches(party, 2)
	paths := testing.AllocsPerRun(1, func() { _, err = party.Start(nil) })
	assert.ErrorIs(t, err, context.Canceled)
	assert.Less(t, paths, 100.0)
}

func TestLargeOnionsComeInSmallBatches(t *testing.T) {
	c := mixtest.Configs(t, 1)[0]
	c.Workers, c.MessageSize = 1, 1<<18
	party, err := direct.New(c, direct.Params{Messages: 32})
	require.NoError(t, err)
	batches := countBatches(party, 100)
	_, err = party.Start(nil)
	require.NoError(t, err)
	assert.Equal(t, 2, *batches)
}
