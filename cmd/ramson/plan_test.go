package main

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

func TestPlanPrintsATableAndItsClaim(t *testing.T) {
	stdout, stderr, status := ramson("plan")
	assert.Zero(t, status)
	assert.Empty(t, stderr)
	for _, want := range []string{
		"L 26, μ 26, t 5", "3 of 32 parties corrupt", "volume", "27 rounds", "37.4 MiB", "not a new proof",
	} {
		assert.Contains(t, stdout, want)
	}
}

func TestPlanJSON(t *testing.T) {
	for line, want := range map[string]map[string]string{
		"-parties 128 -corrupt 0.2": {
			"hops": "36", "checkpoints": "39", "threshold": "8",
		},
		"-parties 128 -corrupt 0.2 -loss 0": {
			"checkpoints": "22", "threshold": "1", "false_abort": "0",
		},
		"-protocol passive -parties 10000 -corrupt 0.2 -delta 2^-40": {
			"hops": "48", "servers": "100", "epsilon": "0", "criterion": `"permutations"`,
		},
		"-protocol passive -parties 10000 -corrupt 0.2 -tracing": {
			"hops": "41", "criterion": `"tracing"`, "corrupt_servers": "20",
		},
		"-protocol noisy -parties 128 -corrupt 0.2": {
			"hops": "16", "noise": "21", "messages": "1", "layers": "3230", "corrupt_parties": "25",
		},
		"-protocol passive -servers 2 -corrupt 0 -meeting -delta 0.1": {"hops": "4"},
		"-protocol padded -parties 10000 -servers 100":                {"packet": "17", "corrupt": "0"},
		"-protocol padded -parties 10000 -branching 4 -height 3":      {"packet": "261"},
		"-protocol padded -message-size 1000 -suite xwing":            {"onion_size": "4426"},
	} {
		fields := ramsonJSON[map[string]json.RawMessage](t, "plan "+line)
		for key, value := range want {
			assert.Equal(t, value, string(fields[key]), "%s: %s", line, key)
		}
	}
	r := ramsonJSON[planResult](t, "plan -sessions 3 -epsilon 1 -delta 2^-20")
	assert.LessOrEqual(t, r.Delta, 0x1p-20)
	sum := r.Terms["escape"] + r.Terms["detect"] + r.Terms["mix"] + r.Terms["volume"] + r.Terms["probe"]
	assert.InEpsilon(t, sum, r.Delta, 1e-12)
	assert.LessOrEqual(t, *r.LeastEpsilon, 1.0)
	assert.Greater(t, r.Checkpoints, ramsonJSON[planResult](t, "plan -epsilon 1 -delta 2^-20").Checkpoints)
}

func TestPlanShowsTheWitnessAndTheDirectCost(t *testing.T) {
	r := ramsonJSON[planResult](t, "plan -protocol noisy -parties 128 -corrupt 0.2")
	assert.InEpsilon(t, r.Terms["mix"]+r.Terms["trim"]+r.Terms["volume"], r.Delta, 1e-12)
	lambda := (1.0 + 21) / 128
	for _, q := range r.Witness.Q {
		lambda *= 1 + 21/float64(q)
	}
	assert.InEpsilon(t, lambda, r.Witness.Lambda, 1e-9)

	for flags, want := range map[string]float64{"": 32, "-protocol noisy -messages 2": 64} {
		assert.Equal(t, want, ramsonJSON[planResult](t, "plan "+flags).Direct.Layers)
	}
	stdout, _, _ := ramson("plan -protocol noisy")
	for _, want := range []string{"witness", "all direct", "refereed"} {
		assert.Contains(t, stdout, want)
	}
}

func TestPassiveFallsBackToTracing(t *testing.T) {
	for _, flags := range []string{
		"-parties 10000 -corrupt 0.7", "-parties 1000 -servers 400", "-parties 2 -corrupt 0.4 -servers 1",
	} {
		want, _, _ := ramson("plan -protocol passive -tracing " + flags)
		stdout, stderr, status := ramson("plan -protocol passive " + flags)
		assert.Zero(t, status, flags)
		assert.Equal(t, want, stdout, flags)
		assert.Contains(t, stderr, "warning: δ is for tracing only", flags)
	}
	assertRefused(t, "plan -protocol passive -parties 1000 -corrupt 0.99", "out of reach")
}

func TestAShareThatComesToNobodyIsAWarning(t *testing.T) {
	for line, want := range map[string]int{
		"plan -parties 9 -corrupt 0.1":                   0,
		"plan -parties 9 -corrupt 1/9":                   1,
		"plan -parties 9 -corrupt 0.1 -protocol noisy":   1,
		"plan -parties 9 -corrupt 0.1 -protocol passive": 1,
		"run -parties 4 -delta 0.05":                     0,
		"attack drop -parties 9 -corrupt 0.1 -trials 1":  0,
	} {
		stdout, stderr, _ := ramson(line + " -json")
		assert.Contains(t, stdout, fmt.Sprintf(`"corrupt_parties":%d,`, want), line)
		assert.Equal(t, want == 0, strings.Contains(stderr, "comes to none of the"), line)
	}
}

func TestALoneServerGetsAdviceThatWorks(t *testing.T) {
	const line = "plan -protocol passive -parties 9 "
	_, stderr, _ := ramson(line + "-servers 1")
	assert.Contains(t, stderr, "the only server is taken to be honest")
	assert.Contains(t, stderr, "use more servers or -corrupt 0")
	for _, advice := range []string{"-servers 2", "-servers 1 -corrupt 0"} {
		_, stderr, status := ramson(line + advice)
		assert.Zero(t, status, advice)
		assert.Empty(t, stderr, advice)
	}
}

func TestFlagsGivenByHandStand(t *testing.T) {
	for line, want := range map[string][2]string{
		"-threshold 0":                          {"L 26, μ 26, t 0", "miss the target"},
		"-hops 26 -checkpoints 26":              {"L 26, μ 26, t 5", ""},
		"-hops 4":                               {"L 4, μ 26, t 2", "no privacy"},
		"-hops 22":                              {"L 22, μ 26, t 5", "miss the target"},
		"-threshold 1000":                       {"L 26, μ 26, t 1000", "no privacy"},
		"-hops 2 -checkpoints 1 -corrupt 0.99":  {"L 2, μ 1, t 1", "no privacy"},
		"-parties 2":                            {"L 12, μ 24, t 3", "too few honest parties"},
		"-protocol noisy -hops 12 -noise 2":     {"L 12, ν 2, B 1", "miss the target"},
		"-protocol noisy -noise 1 -corrupt 0.2": {"L 14, ν 1, B 1", "miss the target"},
		"-protocol noisy -hops 14 -corrupt 0.2 -loss 0.1": {"L 14, ν 22, B 1", "-loss is ignored"},
		"-protocol noisy -parties 2":                      {"B 1", "too few honest parties"},
		"-protocol passive -tracing":                      {"L 43", "none of the 6 servers"},
		"-protocol passive -hops 56 -corrupt 0.2":         {"L 56", "for tracing only"},
		"-protocol passive -hops 5":                       {"L 5", "miss the target"},
		"-protocol passive -parties 1":                    {"L 1", "too few honest parties"},
		"-protocol passive -loss 0.1":                     {"L 55", "-loss is not met"},
		"-protocol padded -packet 1":                      {"k 1", "no privacy"},
		"-protocol padded -corrupt 0.2":                   {"k 14", "-corrupt is not met"},
		"-protocol padded -corrupt 0 -loss 0.0":           {"k 14", ""},
	} {
		r, s := setupOf(t, line)
		assert.True(t, strings.HasSuffix(s.title, want[0]), "%s: %s", line, s.title)
		var stderr strings.Builder
		console{stderr: &stderr}.warnOfTarget(r, s)
		assert.Contains(t, stderr.String(), want[1], line)
		assert.Equal(t, want[1] == "", stderr.Len() == 0, line)
	}
}

func TestPlanGoesAsFarAsItMust(t *testing.T) {
	r := ramsonJSON[planResult](t, "plan -threshold 1000")
	assert.Greater(t, r.Checkpoints, 1000)
	assert.LessOrEqual(t, r.Delta, 1e-4)

	r = ramsonJSON[planResult](t, "plan -threshold 0")
	assert.Zero(t, *r.Threshold)
	assert.LessOrEqual(t, r.Delta, 1e-4)

	_, stderr, _ := ramson("plan -threshold 0")
	assert.Contains(t, stderr, "raise -threshold")
	assert.Nil(t, ramsonJSON[planResult](t, "plan -hops 4").LeastEpsilon)
}

func TestRunSaysWhatItAchieves(t *testing.T) {
	r := ramsonJSON[runResult](t, "run -parties 4 -epsilon 2 -delta 0.05")
	assert.Equal(t, 4, r.Delivered)
	assert.Equal(t, ramsonJSON[planResult](t, "plan -parties 4 -epsilon 2 -delta 0.05").setup, r.setup)

	stdout, stderr, status := ramson("run -parties 4 -hops 2 -checkpoints 1 -json")
	assert.Zero(t, status)
	assert.Contains(t, stderr, "warning: these parameters promise no privacy")
	require.NoError(t, json.Unmarshal([]byte(stdout), &r))
	assert.Equal(t, 1.0, r.Delta)
}

func TestBadTargetsGetOneLine(t *testing.T) {
	for line, cause := range map[string]string{
		"-corrupt 1":                   "-corrupt: want a number at least 0 and below 1",
		"-corrupt NaN":                 "-corrupt",
		"-epsilon 0":                   "-epsilon",
		"-epsilon Inf":                 "-epsilon",
		"-delta 1":                     "-delta",
		"-delta 2^x":                   "2^-40",
		"-delta 2^-900":                "too small",
		"-loss -1":                     "-loss",
		"-sessions 0":                  "-sessions",
		"-meeting":                     "-meeting does not apply",
		"-parties 4 -corrupt 0.5":      "too few parties",
		"-parties 1000 -corrupt 0.98":  "1024 hops; lower the corrupt share",
		"-hops 9 -corrupt 0.9":         "lower the loss",
		"-protocol passive -epsilon x": "-epsilon",
	} {
		assertRefused(t, "plan "+line, cause)
		assertRefused(t, "run "+line, cause)
	}
	assertRefused(t, "plan -parties 2", "too few parties")
	assertRefused(t, "plan -input x", "-input")
}

func TestNumbersAsPeopleTypeThem(t *testing.T) {
	parse := func(args ...string) plan.Target {
		r, err := readFlags(console{}, "plan", "", args)
		require.NoError(t, err)
		return r.target
	}
	want := parse("-parties", "1000000", "-sessions", "1000", "-corrupt", "0.2", "-delta", "1e-6", "-loss", "0.001")
	assert.Equal(t, want, parse("-parties", "1e6", "-sessions", "1,000", "-corrupt", "20%",
		"-delta", "10^-6", "-loss", "0.1%", "-epsilon", "ln 2"))
}

// loadParams reads a plan as a program would, and checks that it achieves what was printed.
func loadParams[P plan.Params](t *testing.T, flags string, target plan.Target) P {
	stored := ramsonJSON[struct {
		Params  P
		Suite   onion.Suite
		Parties int
		Delta   float64
	}](t, "plan -parties 64 -corrupt 0.2 -suite chacha "+flags)
	assert.Equal(t, onion.X25519ChaCha20Poly1305, stored.Suite)
	target.Parties, target.Corrupt, target.Epsilon = stored.Parties, 0.2, math.Ln2
	report, err := plan.Evaluate(target, stored.Params)
	require.NoError(t, err)
	assert.Equal(t, stored.Delta, report.Delta, flags)
	assert.LessOrEqual(t, report.Delta, 1e-4, flags)
	return stored.Params
}

func TestPlanJSONLoadsAsParams(t *testing.T) {
	assert.Equal(t, 7, loadParams[active.Params](t, "-threshold 7", plan.Target{}).Threshold)
	assert.Equal(t, 3, loadParams[noisy.Params](t, "-protocol noisy -messages 3", plan.Target{}).Messages)
	assert.Equal(t, []onion.PartyID{0, 1, 2, 3, 4, 5, 6, 7},
		loadParams[passive.Params](t, "-protocol passive", plan.Target{Permutations: true}).Servers)
	collecting := loadParams[passive.Params](t, "-protocol passive -collector 0", plan.Target{})
	assert.Equal(t, new(onion.PartyID(0)), collecting.Collector)
	assert.Equal(t, 2, loadParams[direct.Params](t, "-protocol direct -messages 2", plan.Target{}).Messages)
	assert.Equal(t, 2, loadParams[padded.Params](t, "-protocol padded", plan.Target{}).Topology.Height())
	tall := loadParams[padded.Params](t, "-protocol padded -branching 3 -height 3", plan.Target{})
	assert.Equal(t, 9, tall.Topology.Servers())
}

func TestAnIgnoredFlagGetsAWarningAndChangesNothing(t *testing.T) {
	values := map[string]string{"loss": "0.5", "epsilon": "3", "delta": "0.1", "sessions": "7", "corrupt": "0.5"}
	for name, p := range protocols {
		line := "plan -protocol " + name
		want, _, _ := ramson(line)
		for _, flag := range p.ignored {
			stdout, stderr, status := ramson(line + " -" + flag + " " + values[flag])
			assert.Zero(t, status, "%s -%s", name, flag)
			assert.Equal(t, want, stdout, "%s -%s", name, flag)
			assert.Contains(t, stderr, "warning: -"+flag+" is ignored", name)
		}
		// No part of the target may pass in silence.
		for flag, value := range values {
			stdout, stderr, _ := ramson(line + " -" + flag + " " + value)
			assert.True(t, stdout != want || strings.Contains(stderr, "-"+flag), "%s -%s", name, flag)
		}
	}
	_, stderr, _ := ramson("attack drop -protocol noisy -parties 4 -loss 0.5 -trials 1")
	assert.Contains(t, stderr, "-loss is ignored")
}

func TestPrintedPrivacyIsNeverBelowTheTruth(t *testing.T) {
	for _, flags := range []string{
		"", "-sessions 3", "-protocol noisy", "-protocol noisy -parties 20 -sessions 3",
		"-protocol noisy -hops 12 -noise 2", "-protocol passive", "-protocol passive -tracing",
		"-protocol passive -hops 20", "-protocol padded -parties 100",
	} {
		r := ramsonJSON[planResult](t, "plan "+flags)
		stdout, stderr, _ := ramson("plan " + flags)
		truths := map[string]float64{`privacy +ε `: r.Epsilon, `privacy .*, δ `: r.Delta}
		for name, value := range r.Terms {
			truths[`terms .*`+name+` `] = value
		}
		if r.LeastEpsilon != nil {
			truths[`least ε +`] = *r.LeastEpsilon
		}
		if strings.Contains(stderr, "miss the target") {
			truths[`give δ `] = r.Delta
		}
		for label, truth := range truths {
			match := regexp.MustCompile(label + `([\d.e-]+)`).FindStringSubmatch(stdout + stderr)
			require.NotNil(t, match, "%s: %s", flags, label)
			printed, err := strconv.ParseFloat(match[1], 64)
			require.NoError(t, err)
			assert.True(t, truth <= printed && printed <= 1.01*truth, "%s: %s%v for %v", flags, label, printed, truth)
		}
	}
}

func TestPlanSaysHowToRunDirectWhereThatIsCheaper(t *testing.T) {
	for flags, cheaper := range map[string]bool{
		"-protocol noisy -parties 20 -messages 2": true, "-parties 20": true, "-protocol passive -parties 20": true,
		"-protocol noisy -parties 1e6": false, "-protocol padded -parties 1e4": false, "-protocol direct": false,
		"-protocol passive -parties 20 -collector 0": false, // direct would show it who wrote
	} {
		stdout, _, status := ramson("plan " + flags)
		require.Zero(t, status, flags)
		advice := regexp.MustCompile(`try ramson (.*)`).FindStringSubmatch(stdout)
		require.Equal(t, cheaper, advice != nil, flags)
		if cheaper {
			promised, run := ramsonJSON[planResult](t, "plan "+flags).Direct, ramsonJSON[runResult](t, advice[1])
			assert.EqualValues(t, 20*promised.Layers, run.Onions, flags)
		}
	}
}

func TestPlanSaysWhatAbsenceCosts(t *testing.T) {
	noisy := ramsonJSON[planResult](t, "plan -protocol noisy -parties 201 -hops 10 -noise 9").Absences
	require.Len(t, noisy, 2)
	for i, absent := range []int{1, 3} {
		assert.Equal(t, absent, noisy[i].Absent)
		assert.InDelta(t, math.Pow(1-float64(absent)/201, 10), noisy[i].Delivered, 1e-9)
	}
	for flags, want := range map[string]string{
		"-protocol direct -parties 1000":       "100.0% with 1 and 100.0% with 10 of the 1000 parties absent",
		"-protocol passive -servers 3 -hops 1": "66.6% with 1 of the 3 servers absent, which ends the promise",
		"-protocol active":                     "(modelled)",
	} {
		stdout, _, _ := ramson("plan " + flags)
		assert.Contains(t, stdout, want, flags)
	}
}
