package main

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

const small = "run -parties 6 -hops 4 -checkpoints 3 -threshold 0"

func TestDefaultsAreTheDocumentedOnes(t *testing.T) {
	r, shown := setupOf(t, "")
	s, err := r.sessionWithInput(shown)
	require.NoError(t, err)
	assert.Equal(t, "Π_a: 32 parties, L 26, μ 26, t 5", shown.title)
	require.Len(t, s.Input, 32)
	for _, msgs := range s.Input {
		assert.Len(t, msgs, 1)
	}
}

func TestRunPrintsATable(t *testing.T) {
	stdout, _, status := ramson(small)
	assert.Zero(t, status)
	for _, want := range []string{"L 4, μ 3, t 0", "6 of 6 messages", "5 rounds", onion.X25519Path()} {
		assert.Contains(t, stdout, want)
	}
}

func TestRunJSON(t *testing.T) {
	fields := ramsonJSON[map[string]json.RawMessage](t,
		"run -protocol passive -parties 12 -servers 3 -hops 7 -suite chacha")
	for key, want := range map[string]string{
		"sent": "12", "delivered": "12", "aborted": "0", "rounds": "8", "blowup": "8", "server_load": "4",
		"suite": `"X25519ChaCha20Poly1305"`,
	} {
		assert.Equal(t, want, string(fields[key]), key)
	}
}

func TestRunPadded(t *testing.T) {
	r := ramsonJSON[runResult](t, "run -protocol padded -parties 10")
	assert.Equal(t, []int{10, 3, 4}, []int{r.Delivered, r.Rounds, r.Servers})
	assert.EqualValues(t, 10+4*4*r.Packet+10, r.Onions)

	r = ramsonJSON[runResult](t, "run -protocol padded -parties 10 -branching 2 -height 4 -packet 10")
	assert.Equal(t, []int{10, 5, 8}, []int{r.Delivered, r.Rounds, r.Servers})
	assert.Equal(t, (10+3*16*10+10)/10.0, r.BlowUp)

	stdout, stderr, status := ramson("run -protocol padded -parties 20 -servers 2 -packet 1")
	assert.Zero(t, status)
	assert.Contains(t, stdout, "20 of 20")
	assert.Contains(t, stderr, "overflowed")
}

func TestSeedRepeatsARun(t *testing.T) {
	onions := func(seed string) int64 { return ramsonJSON[runResult](t, small+" -seed "+seed).Onions }
	assert.Equal(t, onions("0"), onions("0"))
	assert.NotEqual(t, onions("0"), onions("2"))
	for typed, want := range map[string]uint64{
		"010": 10, "0x10": 16, "1_000": 1000, "18446744073709551615": 1<<64 - 1,
	} {
		assert.Equal(t, want, ramsonJSON[runResult](t, small+" -seed "+typed).Seed)
	}
}

func TestInput(t *testing.T) {
	inFolder(t, map[string]string{
		"plain":   "one\n two\none\n",
		"windows": "\xff\xfeo\x00n\x00e\x00\r\x00\n\x00\r\x00\n\x00 \x00t\x00w\x00o\x00\r\x00\n\x00o\x00n\x00e\x00",
		"forty":   strings.Repeat("line\n", 40),
	})
	for _, name := range []string{"plain", "windows"} {
		bodies, err := readMessages(name, 4)
		require.NoError(t, err)
		assert.Equal(t, [][]byte{[]byte("one"), []byte(" two"), []byte("one")}, bodies)
	}
	assert.Equal(t, 40, ramsonJSON[runResult](t, small+" -input forty").Delivered)
	assert.Equal(t, 3, ramsonJSON[runResult](t, "run -protocol passive -hops 3 -input plain").Delivered)
	grown := ramsonJSON[runResult](t, "run -protocol passive -hops 3 -input forty")
	assert.Equal(t, []int{40, 40}, []int{grown.Parties, grown.Delivered})
	assertRefused(t, "run -protocol passive -parties 8 -input forty", "raise -parties")
}

func TestNoisyMakesRoomForItsInput(t *testing.T) {
	inFolder(t, map[string]string{"in": strings.Repeat("line\n", 13)})
	const noisy = "run -protocol noisy -parties 6 -hops 2 -noise 3"
	for flags, want := range map[string][2]int{"": {1, 6}, " -input in": {3, 13}, " -input in -messages 5": {5, 13}} {
		r := ramsonJSON[runResult](t, noisy+flags)
		assert.Equal(t, want, [2]int{r.Messages, r.Delivered}, flags)
		assert.EqualValues(t, 6*((r.Messages+3)*3+3*3), r.Onions, flags)
	}
	assertRefused(t, noisy+" -input in -messages 2", "needs room for 3")
}

func TestPassiveFallsBackToTracingToFitInMemory(t *testing.T) {
	hopsWithin := func(limit int64) (hops int, need float64) {
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
		r, shown := setupOf(t, "-protocol passive -parties 10000 -corrupt 0.2")
		need, err := r.session(shown).Memory(shown.Parties, shown.target.Suite)
		require.NoError(t, err)
		return shown.Hops, need
	}
	full, need := hopsWithin(1 << 30)
	tracing, _ := hopsWithin(int64(need) - 1)
	assert.Equal(t, []int{48, 41}, []int{full, tracing})
}

func TestMessageSize(t *testing.T) {
	inFolder(t, map[string]string{"in": "one\nthree\n"})
	size := func(flags string) int {
		r := ramsonJSON[runResult](t, small+flags)
		assert.Equal(t, r.Sent, r.Delivered)
		return r.OnionSize
	}
	empty := size(" -message-size 0")
	assert.Equal(t, empty+len("message 5"), size(""))
	assert.Equal(t, empty+len("three"), size(" -input in"))
	assert.Equal(t, empty+1000, size(" -input in -message-size 1,000"))
}

func TestFewLinesStillMakeAPermutation(t *testing.T) {
	var recipients []onion.PartyID
	for i, msgs := range address(setup{Parties: 20}, make([][]byte, 7), rand.New(rand.NewPCG(1, 2))) {
		to := onion.PartyID(i)
		if len(msgs) > 0 {
			to = msgs[0].To
		}
		assert.NotContains(t, recipients, to)
		recipients = append(recipients, to)
	}
}

func TestManyLinesAreSpreadOverAllLinks(t *testing.T) {
	for _, msgs := range address(setup{Parties: 5}, make([][]byte, 50), rand.New(rand.NewPCG(1, 2))) {
		got := make([]int, 5)
		for _, m := range msgs {
			got[m.To]++
		}
		assert.Equal(t, []int{2, 2, 2, 2, 2}, got)
	}
}

func TestBadRunFlagsGetOneLine(t *testing.T) {
	inFolder(t, map[string]string{
		"blank": " \n\n", "binary": "\x7fELF\x00\x00\x01abcdefgh", "long": "a\n" + strings.Repeat("b", 1<<20+1),
	})
	for line, cause := range map[string]string{
		"-nonsense":                    "-nonsense: ramson run -h lists the flags",
		"-seed -1":                     "-seed",
		"-parties 1,5":                 "ambiguous",
		"-parties 1.5":                 "whole number",
		"-corrupt 0,2":                 "write a fraction as 0.2",
		"-epsilon ln 2":                "'ln 2' in quotes",
		"-message-size 0 -input long":  "line 1 has 1 bytes, over the limit of 0",
		"extra":                        `unexpected argument "extra"`,
		"-protocol tor":                "want active, noisy, passive, padded or direct",
		"-parties 0":                   "-parties: want a whole number from 1",
		"-parties many":                "-parties",
		"-hops 1024":                   "from 1 to 1023",
		"-threshold -1":                "-threshold",
		"-suite rot13":                 "unknown suite",
		"-noise 4":                     "-noise does not apply",
		"-tracing":                     "-tracing does not apply",
		"-protocol noisy -threshold 1": "-threshold does not apply",
		"-protocol noisy -messages 0":  "-messages",
		"-protocol noisy -parties 1e6 -hops 99 -noise 99":         "memory",
		"-protocol passive -tracing -meeting":                     "only one of",
		"-servers 4":                                              "-servers does not apply",
		"-protocol passive -checkpoints 4":                        "-checkpoints does not apply",
		"-protocol passive -servers 33":                           "more than the 32 parties",
		"-protocol padded -height 0":                              "-height",
		"-protocol padded -packet 0":                              "-packet",
		"-protocol padded -branching 8 -height 3":                 "64 servers, more than the 32 parties",
		"-protocol padded -branching 1000 -height 50":             "overflow",
		"-protocol padded -servers 5 -height 3":                   "-servers is 5",
		"-input absent":                                           "absent",
		"-input blank":                                            "no lines",
		"-input binary":                                           "not a text file",
		"-input long":                                             "line 2",
		"-parties 1000000 -hops 48 -checkpoints 87 -threshold 20": "TiB of memory",
	} {
		assertRefused(t, "run "+line, cause)
	}
}

func TestADifferenceFailsTheRun(t *testing.T) {
	assert.NoError(t, runResult{Sent: 3, Delivered: 3}.check())
	assert.ErrorContains(t, runResult{Sent: 3, Delivered: 2}.check(), "1 of 3 messages were lost")
	assert.Error(t, runResult{Sent: 3, Delivered: 3, Unexpected: 1}.check())
	assert.Error(t, runResult{Sent: 3, Delivered: 3, Aborted: 1}.check())
}

func TestProgressOnlyOnATerminal(t *testing.T) {
	for _, terminal := range []bool{true, false} {
		var stdout, stderr bytes.Buffer
		require.Zero(t, execute(t.Context(), console{&stdout, &stderr, terminal, time.Hour}, strings.Fields(small)))
		assert.Equal(t, terminal, strings.Contains(stderr.String(), "round 3 of 5"))
	}
}

func TestDirectMakesRoomForItsInput(t *testing.T) {
	inFolder(t, map[string]string{"full": strings.Repeat("line\n", 18), "over": strings.Repeat("line\n", 19)})
	const direct = "run -protocol direct -parties 3"
	for flags, want := range map[string][2]int{
		"": {1, 3}, " -input full": {2, 18}, " -input over": {3, 19}, " -input full -messages 5": {5, 18},
	} {
		r := ramsonJSON[runResult](t, direct+flags)
		assert.Equal(t, want, [2]int{r.Messages, r.Delivered}, flags)
		assert.EqualValues(t, 9*r.Messages, r.Onions, flags)
	}
	assertRefused(t, direct+" -input over -messages 2", "needs room for 3")
	assertRefused(t, direct+" -hops 2", "-hops does not apply")
}

func TestTheCollectorGetsEveryLine(t *testing.T) {
	r, s := setupOf(t, "-protocol passive -parties 9 -collector 1 -hops 3 -input testdata/lines.txt")
	assert.Equal(t, []onion.PartyID{0, 2, 3}, s.params.Profile(9).Servers)
	session, err := r.sessionWithInput(s)
	require.NoError(t, err)
	network, err := sim.NewNetwork(9, s.target.Suite, 1)
	require.NoError(t, err)
	report, err := network.Run(t.Context(), session)
	require.NoError(t, err)
	assert.Len(t, r.lines, 7)
	assert.ElementsMatch(t, r.lines, report.Output[1])

	assert.Equal(t, 9, ramsonJSON[runResult](t, "run -protocol passive -parties 9 -collector 8 -hops 2").Delivered)
}

func TestBadCollectors(t *testing.T) {
	for line, cause := range map[string]string{
		"run -collector 0":                                              "give -protocol passive",
		"run -protocol passive -collector 32":                           "Collector is 32",
		"run -protocol passive -collector -1":                           "-collector",
		"plan -protocol passive -collector 0 -servers 32":               "32 servers and a collector",
		"plan -protocol passive -collector 0 -tracing":                  "do not apply with -collector",
		"plan -protocol passive -collector 0 -meeting":                  "do not apply with -collector",
		"plan -protocol passive -collector 0 -parties 1e4 -corrupt 0.7": "out of reach", // with no fallback to tracing
		"attack collect -tracing":                                       "do not apply with -collector",
		"attack collect -protocol noisy":                                "needs -protocol passive",
		"attack trace -collector 0":                                     "try collect or drop",
	} {
		assertRefused(t, line, cause)
	}
}
