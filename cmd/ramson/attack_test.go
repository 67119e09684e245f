package main

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
	"github.com/ramson-project/ramson/onion"
)

func attackJSON(t *testing.T, line string) attackResult {
	t.Helper()
	return ramsonJSON[attackResult](t, "attack "+line+" -seed 1")
}

func TestAttackPrintsSuccessAndItsInterval(t *testing.T) {
	raw := ramsonJSON[map[string]any](t, "attack drop -protocol passive -parties 6 -hops 2 -trials 20")
	assert.Equal(t, []any{"drop", 1.0, 0.5, 20.0, true},
		[]any{raw["attack"], raw["success"], raw["blind"], raw["trials"], raw["toy"]})
	assert.InDeltaSlice(t, []float64{0.8389, 1}, raw["interval"], 1e-4)
}

func TestAttackFlagsStandAndTheRestAreItsOwn(t *testing.T) {
	open, guarded := attackJSON(t, "isolate -threshold 1000 -trials 2"), attackJSON(t, "isolate -parties 40 -trials 2")
	assert.Equal(t, []int{128, 3, 3, 1000}, []int{open.Parties, open.Hops, open.Checkpoints, *open.Threshold})
	assert.Equal(t, []int{40, 3, 3, 1}, []int{guarded.Parties, guarded.Hops, guarded.Checkpoints, *guarded.Threshold})
	assert.Equal(t, []float64{0, 1}, []float64{*open.Aborted, *guarded.Aborted})

	planned := attackJSON(t, "isolate -parties 4 -delta 0.1 -trials 1")
	assert.False(t, planned.Toy)
	assert.LessOrEqual(t, planned.Delta, 0.1)
}

func TestAttackVolumeTestsAPromiseByDefault(t *testing.T) {
	r := attackJSON(t, "volume -trials 1")
	assert.False(t, r.Toy)
	assert.InDelta(t, 2.0/3, r.Bound, 1e-3)
	assert.True(t, 0.5 < r.VolumeBound && r.VolumeBound < r.Bound, r.VolumeBound)
}

func TestAttackTables(t *testing.T) {
	trace := attackJSON(t, "trace -parties 20 -hops 3 -trials 3")
	require.Len(t, trace.Distances, 3)
	assert.Equal(t, 1.0/16, trace.Blind)
	assert.InDelta(t, 15.0/16**trace.Rho, trace.Distances[0].Predicted, 1e-12)
	assert.Equal(t, trace.Distances, attackJSON(t, "trace -parties 20 -hops 3 -trials 3").Distances)

	aborts := attackJSON(t, "aborts -parties 3 -hops 2 -trials 2")
	assert.Nil(t, aborts.Success)
	assert.Equal(t, 1.0, aborts.Rates[0].Delivered.Value)
	assert.Equal(t, 1.0, aborts.Rates[10].Aborted.Value)
}

func TestAttackAsText(t *testing.T) {
	inFolder(t, map[string]string{"in.txt": "one\nthree\n"})
	for line, want := range map[string]string{
		"trace -parties 25 -hops 2":                    "squared distance",
		"aborts -parties 2 -hops 1":                    "drop rate",
		"belief -parties 5":                            "δ achieved",
		"probe -threshold 1":                           "informed test",
		"probe":                                        "with the message",
		"drop -parties 3 -input in.txt":                "toy parameters",
		"replay -protocol padded -parties 8 -height 3": "not promised against one",
		"volume -hops 1":                               "by the volume term",
		"-h":                                           "isolate",
		"drop -h":                                      "-trials",
	} {
		stdout, stderr, status := ramson("attack " + line + " -trials 1")
		assert.Zero(t, status, line)
		assert.Empty(t, stderr, line)
		assert.Contains(t, stdout, want, line)
	}
}

func TestAttackRefusals(t *testing.T) {
	for line, cause := range map[string]string{
		"":                                       "name an attack",
		"-trials 3 drop":                         "name an attack",
		"guess":                                  `unknown attack "guess"`,
		"trace -protocol active":                 "needs -protocol passive",
		"trace -threshold 1":                     "does not apply",
		"aborts -protocol padded":                "needs -protocol active",
		"belief -protocol active":                "needs -protocol noisy",
		"drop -nonsense":                         "ramson attack -h lists the flags",
		"drop -trials 0":                         "from 1 to",
		"drop -parties 1":                        "needs 2",
		"drop -parties 2 -corrupt 0.5":           "needs 2",
		"drop -input missing.txt":                "-input",
		"drop -parties 100000 -checkpoints 9000": "memory",
	} {
		assertRefused(t, "attack "+line, cause)
	}
}

func TestCorruptPartiesAreAShareOfServersAndOfAll(t *testing.T) {
	for flags, want := range map[string][]onion.PartyID{
		"-protocol passive -servers 8":               {0, 1, 8, 9, 10},
		"-protocol passive -servers 8 -collector 1":  {0, 2, 1, 9, 10, 11},
		"-protocol passive -servers 8 -collector 9":  {0, 1, 9, 8, 10, 11},
		"-protocol passive -servers 19 -collector 0": {1, 2, 3, 4, 0},
		"-protocol noisy -noise 1":                   {0, 1, 2, 3, 4},
	} {
		_, s := setupOf(t, "-parties 20 -corrupt 0.25 -hops 2 "+flags)
		assert.Equal(t, want, s.corruptIDs(), flags)
	}
}

func TestAttacksOnACollector(t *testing.T) {
	planned := attackJSON(t, "collect -trials 4")
	assert.False(t, planned.Toy)
	assert.InDelta(t, (1+planned.Delta)/2, planned.Bound, 1e-15)
	assert.Greater(t, attackJSON(t, "collect -hops 1 -trials 60").Interval[0], 0.7)
	dropped := attackJSON(t, "drop -protocol passive -collector 0 -parties 6 -hops 9 -trials 20")
	assert.Equal(t, 1.0, *dropped.Success)
}

func TestAttacksOnNoisyTestAPromiseByDefault(t *testing.T) {
	for _, name := range []string{"drop", "isolate", "replay", "volume", "belief"} {
		r := attackJSON(t, name+" -protocol noisy -parties 5 -trials 1")
		assert.False(t, r.Toy, name)
		assert.Equal(t, 1, r.CorruptParties, name)
		assert.Nil(t, r.Aborted, name)
	}
	weak := attackJSON(t, "belief -parties 8 -hops 1 -noise 1 -trials 40")
	assert.True(t, weak.Toy)
	assert.True(t, 0.1 < weak.Achieved.Interval[0] && weak.Achieved.Value < weak.Delta,
		"%v, bound %v", weak.Achieved, weak.Delta)
	assert.Less(t, weak.Interval[0], weak.ProvedBound)
}

func TestTrialsAreSizedByTimingOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for want, times := range map[int][]time.Duration{
			4000: {0, 0}, 1500: {0, 10 * time.Millisecond}, 110: {time.Second, 130 * time.Millisecond},
			10: {time.Minute},
		} {
			e := experiment{run: func(l *attack.Lab, _ context.Context) (attack.Result, error) {
				assert.Equal(t, 1, l.Trials)
				time.Sleep(times[0])
				times = times[1:]
				return attack.Result{}, nil
			}}
			trials, err := sizeTrials(t.Context(), e, attack.Lab{})
			require.NoError(t, err)
			assert.Equal(t, want, trials)
		}
	})
}

func TestPresetsDoNotCountAsTyped(t *testing.T) {
	e, args, err := findExperiment([]string{"volume", "-hops", "2"})
	require.NoError(t, err)
	r, _, err := parseAttack(console{}, e, args)
	require.NoError(t, err)
	assert.Equal(t, map[string]bool{"hops": true}, r.typed)
	assert.Equal(t, 1e-3, r.target.Delta)
}
