package main

import (
	"encoding/json"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLongWorkIsAnnouncedIntoAPipe(t *testing.T) {
	for _, line := range []string{small, "attack probe -trials 20"} {
		var stdout, stderr strings.Builder
		require.Zero(t, execute(t.Context(), console{stdout: &stdout, stderr: &stderr}, strings.Fields(line+" -json")))
		assert.Contains(t, stderr.String(), "this should take about", line)
		assert.True(t, json.Valid([]byte(stdout.String())), line)

		_, patient, _ := ramson(line)
		assert.NotContains(t, patient, "this should take", line)
	}
}

func TestTheForecastLeavesOutTheFirstStepAndComesOnce(t *testing.T) {
	for steps, want := range map[int]string{8: "", 100: "ramson: this should take about 49s more on this machine\n"} {
		synctest.Test(t, func(t *testing.T) {
			var stderr strings.Builder
			progress := console{stderr: &stderr, patience: 3 * time.Second}.progress("session")
			time.Sleep(time.Minute)
			for done := 1; done <= steps; done++ {
				time.Sleep(500 * time.Millisecond)
				progress(done, steps)
			}
			assert.Equal(t, want, stderr.String())
		})
	}
}
