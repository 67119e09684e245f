package active_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
)

func TestProfile(t *testing.T) {
	profile := active.Params{Hops: 2, Checkpoints: 100, Threshold: 3}.Profile(50)
	assert.Equal(t, []byte{0, 0, 0, 2, 0, 0, 0, 100, 0, 0, 0, 3}, profile.Encoding)
	assert.True(t, profile.PairwiseKeys)
	assert.Equal(t, 201.0, profile.Load(3))
	assert.Equal(t, mix.Owed{Last: 40}, profile.Owed(0))
}

func TestAStartThatIsStoppedFails(t *testing.T) {
	party, err := active.New(mixtest.Configs(t, 2)[0], active.Params{Hops: 1, Checkpoints: 1})
	require.NoError(t, err)
	engine.Of(party).BeforeEachBatch(func() error { return assert.AnError })
	_, err = party.Start(make([]mix.Message, 1))
	assert.ErrorIs(t, err, assert.AnError)
}
