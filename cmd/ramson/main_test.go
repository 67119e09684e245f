package main

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// ramson runs a command line, whose arguments have no spaces.
func ramson(line string) (stdout, stderr string, status int) {
	var out, errs bytes.Buffer
	status = execute(context.Background(), console{stdout: &out, stderr: &errs}, strings.Fields(line))
	return out.String(), errs.String(), status
}

// ramsonJSON runs a command line that must succeed, with -json.
func ramsonJSON[T any](t *testing.T, line string) (result T) {
	t.Helper()
	stdout, stderr, status := ramson(line + " -json")
	require.Zero(t, status, stderr)
	require.NoError(t, json.Unmarshal([]byte(stdout), &result))
	return result
}

// assertRefused checks that a command line gets one line that names the cause.
func assertRefused(t *testing.T, line, cause string) {
	t.Helper()
	stdout, stderr, status := ramson(line)
	assert.Equal(t, 2, status, line)
	assert.Empty(t, stdout, line)
	assert.Contains(t, stderr, cause, line)
	assert.Equal(t, 1, strings.Count(stderr, "\n"), line)
}

// inFolder changes to a new folder that has the given files.
func inFolder(t *testing.T, files map[string]string) {
	dir := t.TempDir()
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	t.Chdir(dir)
}

func TestUsage(t *testing.T) {
	for line, want := range map[string]string{"help": "COMMAND", "--help": "COMMAND", "help help": "COMMAND", "help -h": "COMMAND", "run -h": "-checkpoints", "help run": "-checkpoints"} {
		stdout, stderr, status := ramson(line)
		assert.Zero(t, status, line)
		assert.Empty(t, stderr, line)
		assert.Contains(t, stdout, want, line)
	}
	_, stderr, status := ramson("")
	assert.Equal(t, 2, status)
	assert.Contains(t, stderr, "Usage")
	assertRefused(t, "walk", `unknown command "walk"`)
}
