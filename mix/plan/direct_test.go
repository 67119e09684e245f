package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/plan"
)

func TestDirect(t *testing.T) {
	goal := plan.Target{Parties: 128, MessageSize: 256}
	for messages, layers := range map[int]float64{0: 128, 1: 128, 3: 384} {
		cost, err := plan.Direct(goal, messages)
		require.NoError(t, err)
		want := plan.Cost{Rounds: 1, OnionSize: 310, Layers: layers, BytesSent: 310 * layers, BlowUp: 128}
		assert.Equal(t, want, cost)
	}
}
