package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLongWorkIsAnnouncedIntoAPipe(t *testing.T) {
	for _, line := range []string{small, "attack probe -trials 2"} {
		var stdout, stderr strings.Builder
		require.Zero(t, execute(t.Context(), console{stdout: &stdout, stderr: &stderr}, strings.Fields(line+" -json")))
		assert.Contains(t, stderr.String(), "this should take about", line)
		assert.True(t, json.Valid([]byte(stdout.String())), line)

		_, patient, _ := ramson(line)
		assert.NotContains(t, patient, "this should take", line)
	}
}

func TestWorkloadCountsTheLayersThatARunPeels(t *testing.T) {
	inFolder(t, map[string]string{"in": strings.Repeat("line\n", 200)})
	for flags, tolerance := range map[string]float64{
		"-protocol passive -hops 3":                             1e-9,
		"-protocol noisy -parties 6 -hops 3 -noise 2 -input in": 1e-9,
		"-protocol padded":                                      1e-9,
		"-parties 6 -hops 4 -checkpoints 3 -input in":           0.1, // the dummies are random
	} {
		o := newOptions("run")
		require.NoError(t, o.parse(console{}, strings.Fields(flags)))
		s, shown, err := o.session()
		require.NoError(t, err)
		w, r := o.workload(shown, s.Input), ramsonJSON[runResult](t, "run -seed 1 "+flags)
		assert.InEpsilon(t, r.Onions, w.layers, tolerance, flags)
	}
}

func TestDefaultTrialsFollowTheSpeed(t *testing.T) {
	assert.Equal(t, []int{4000, 1500, 110, 10}, []int{defaultTrials(0), defaultTrials(0.01), defaultTrials(0.13), defaultTrials(60)})
}

func TestRoughly(t *testing.T) {
	assert.Equal(t, []string{"45 s", "8 minutes", "3 hours", "12 days"}, []string{roughly(45.2), roughly(480), roughly(1e4), roughly(1e6)})
}
