package ramson_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheRelayGuidePrintsWhatItSays(t *testing.T) {
	page, err := os.ReadFile("docs/relay.md")
	require.NoError(t, err)
	joined := map[string]string{} // all blocks of each language
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1) {
		joined[block[1]] += block[2]
	}
	require.NotEmpty(t, joined["text"])

	file := filepath.Join(t.TempDir(), "relay.go")
	require.NoError(t, os.WriteFile(file, []byte(joined["go"]), 0o600))
	out, err := exec.Command("go", "run", file).CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Equal(t, joined["text"], string(out))
}
