package engine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
