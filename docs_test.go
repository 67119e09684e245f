package ramson_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A program is the first block of Go on a page. It must print what its "// prints:"
// comments say, or if it has none, the next block of text.
type program struct {
	page     string
	joined   bool   // the page's later blocks of Go are part of it
	module   string // where to build it, if not in the root module
	bubble   bool   // run it on synctest's clock, so that a busy machine cannot make it late
	anyOrder bool   // its lines may come in any order
	maxLines int
}

var programs = []program{
	{page: "README.md"},
	{page: "docs/operating.md", bubble: true, anyOrder: true},
	{page: "docs/relay.md", joined: true},
	{page: "docs/transport.md", bubble: true, maxLines: 59},
}

func TestTheManualsProgramsPrintWhatItSays(t *testing.T) {
	for _, p := range programs {
		t.Run(p.page, func(t *testing.T) {
			t.Parallel()
			if p.module != "" {
				needCheckout(t)
			}
			source, want := p.read(t)
			require.NotEmpty(t, want, "the page does not say what its program prints")
			if p.maxLines > 0 {
				assert.LessOrEqual(t, strings.Count(source, "\n"), p.maxLines, "lines")
			}
			got := p.run(t, source)
			if p.anyOrder {
				assert.ElementsMatch(t, strings.Split(want, "\n"), strings.Split(got, "\n"))
			} else {
				assert.Equal(t, want, got)
			}
		})
	}
}

var (
	fencedBlock   = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	printsComment = regexp.MustCompile(`// prints: (.*\n)`)
)

func (p program) read(t *testing.T) (source, output string) {
	var text string
	for _, block := range fencedBlock.FindAllStringSubmatch(readText(t, p.page), -1) {
		switch language, content := block[1], block[2]; {
		case language == "go" && (source == "" || p.joined):
			source, text = source+content, ""
		case language == "text" && text == "":
			text = content
		}
	}
	for _, comment := range printsComment.FindAllStringSubmatch(source, -1) {
		output += comment[1]
	}
	if output == "" {
		output = text
	}
	return source, output
}

const inBubble = `package main

import (
	"testing"
	"testing/synctest"
)

func TestProgram(t *testing.T) { synctest.Test(t, func(*testing.T) { main() }) }
`

// run returns what the program prints, in a directory of its own.
func (p program) run(t *testing.T, source string) string {
	dir := t.TempDir()
	file, binary := filepath.Join(dir, "main.go"), filepath.Join(dir, "program.exe") // Windows needs the suffix
	require.NoError(t, os.WriteFile(file, []byte(source), 0o600))
	build := exec.Command("go", "build", "-o", binary, file)
	if p.bubble {
		driver := filepath.Join(dir, "bubble_test.go")
		require.NoError(t, os.WriteFile(driver, []byte(inBubble), 0o600))
		build = exec.Command("go", "test", "-c", "-vet=off", "-o", binary, file, driver)
	}
	build.Dir = p.module
	out, err := build.CombinedOutput()
	require.NoError(t, err, "%s", out)

	run := exec.CommandContext(t.Context(), binary)
	run.Dir = dir
	out, err = run.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return strings.TrimSuffix(string(out), "PASS\n")
}

// readText undoes what git may do to line endings on Windows.
func readText(t *testing.T, file string) string {
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func needCheckout(t *testing.T) {
	_, err := os.Stat("examples/nats/go.mod")
	if err != nil {
		t.Skip("a downloaded module lacks the nested ones")
	}
}
