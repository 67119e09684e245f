package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

var update = flag.Bool("update", false, "rewrite the output in testdata/*.golden")

const prompt = "$ ramson "

var (
	duration  = regexp.MustCompile(`(in |"seconds":)[\d.e-]+( s\b|})`)
	longFloat = regexp.MustCompile(`\d+\.\d{9,}(e-\d+)?`)
)

// portable hides what depends on the machine: times, the X25519 path, and a float's last digits.
func portable(output string) string {
	output = duration.ReplaceAllString(output, "${1}TIME${2}")
	output = strings.ReplaceAll(output, onion.X25519Path(), "PATH")
	return longFloat.ReplaceAllStringFunc(output, func(text string) string {
		x, _ := strconv.ParseFloat(text, 64)
		return strconv.FormatFloat(x, 'g', 6, 64)
	})
}

func transcript(line string) string {
	stdout, stderr, status := ramson(line)
	return fmt.Sprintf("%s%s\n%s%s[status %d]\n\n", prompt, line, stderr, portable(stdout), status)
}

// Scripts depend on the command's output. To add a case, append its prompt line to a file and run with -update.
func TestOutputIsAsRecorded(t *testing.T) {
	files, err := filepath.Glob("testdata/*.golden")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		recorded, err := os.ReadFile(file)
		require.NoError(t, err)
		var now strings.Builder
		for line := range strings.Lines(string(recorded)) {
			if arguments, ok := strings.CutPrefix(line, prompt); ok {
				now.WriteString(transcript(strings.TrimSpace(arguments)))
			}
		}
		if *update {
			require.NoError(t, os.WriteFile(file, []byte(now.String()), 0o644))
			continue
		}
		assert.Equal(t, string(recorded), now.String(), file)
	}
}
