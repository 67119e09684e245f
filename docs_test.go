package ramson_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// goBlock returns the first block of Go on a page, and writes it to a file.
func goBlock(t *testing.T, page string) (file string, source []byte) {
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	block := regexp.MustCompile("(?s)```go\r?\n(.*?)```").FindSubmatch(text)
	require.NotNil(t, block, "%s has no Go", page)
	file = filepath.Join(t.TempDir(), "block.go")
	require.NoError(t, os.WriteFile(file, block[1], 0o600))
	return file, block[1]
}

func TestTheREADMEExamplePrintsWhatItSays(t *testing.T) {
	file, source := goBlock(t, "README.md")
	want := regexp.MustCompile(`// prints: (.*\S)`).FindSubmatch(source)
	require.NotNil(t, want)
	out, err := exec.Command("go", "run", file).CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Equal(t, string(want[1])+"\n", string(out))
}
