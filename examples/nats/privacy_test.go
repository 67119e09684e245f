package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan"
)

// The README states these figures.
func TestPrivacyOfTheParameters(t *testing.T) {
	target := plan.Target{Parties: demoParties, Corrupt: 1.0 / 8, Epsilon: math.Ln2, Delta: 1e-4, Loss: 0.001}
	report, err := plan.Evaluate(target,
		active.Params{Hops: demoHops, Checkpoints: demoCheckpoints, Threshold: demoThreshold})
	require.NoError(t, err)
	assert.InDelta(t, 0.2, report.Delta, 0.05)

	target.Sessions = 3
	report, err = plan.Evaluate(target, (&protocol{hops: 1, noise: 549}).noisyParams())
	require.NoError(t, err)
	assert.LessOrEqual(t, report.Delta, target.Delta)
}
