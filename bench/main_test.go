package bench

import (
	"flag"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var long = flag.Bool("long", false, "also run whole sessions and count instructions, which takes minutes")

// TestMain shortens the default -benchtime, so that all rows fit in a minute.
func TestMain(m *testing.M) {
	if err := flag.Set("test.benchtime", "500ms"); err != nil {
		panic(err)
	}
	m.Run()
}

// skipUnlessAsked skips a slow benchmark, unless -long is set or -bench picks it by name.
func skipUnlessAsked(b *testing.B) {
	if !*long && !picks(flag.Lookup("test.bench").Value.String(), b.Name()) {
		b.Skip("needs -long")
	}
}

// picks reports whether a pattern that matches name singles out its last element.
func picks(pattern, name string) bool {
	levels, level := strings.Split(pattern, "/"), strings.Count(name, "/")
	if level >= len(levels) {
		return false
	}
	matchesAll, _ := regexp.MatchString(levels[level], "BenchmarkNone/row=none")
	return !matchesAll
}

func TestSlowBenchmarksStillRunByName(t *testing.T) {
	const top, row = "BenchmarkNoisyAgainstActive", "BenchmarkTarget/path=avx2/row=active-session"
	require.True(t, picks("NoisyAgainstActive", top))
	require.True(t, picks("Target$/path/row=active-session", row))
	for _, pattern := range []string{".", ".*", "Benchmark"} {
		require.False(t, picks(pattern, top), pattern)
	}
	for _, pattern := range []string{".", "Target", "Target/path/row="} {
		require.False(t, picks(pattern, row), pattern)
	}
}
