package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

// ramson runs a command line, whose arguments have no spaces.
func ramson(line string) (stdout, stderr string, status int) {
	var out, errs bytes.Buffer
	c := console{stdout: &out, stderr: &errs, patience: time.Hour}
	status = execute(context.Background(), c, strings.Fields(line))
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

// setupOf returns what run makes of its flags.
func setupOf(t *testing.T, flags string) (request, setup) {
	t.Helper()
	r, s, err := parseRequest(console{}, "run", "", strings.Fields(flags))
	require.NoError(t, err, flags)
	return r, s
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
	for line, want := range map[string]string{
		"help": "COMMAND", "--help": "COMMAND", "help help": "COMMAND", "help -h": "COMMAND",
		"run -h": "-checkpoints", "help run": "-checkpoints",
		"version": runtime.Version(), "--version": onion.X25519Path(),
	} {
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

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("the disk is full") }

func TestAFailedWriteIsAnError(t *testing.T) {
	for _, line := range []string{
		"help", "version", "run -h", "attack -h", "plan", "plan -json", small, small + " -json",
		"attack probe -trials 1", "attack probe -trials 1 -json",
	} {
		var stderr strings.Builder
		c := console{stdout: fullDisk{}, stderr: &stderr, patience: time.Hour}
		assert.Equal(t, 1, execute(t.Context(), c, strings.Fields(line)), line)
		assert.Equal(t, 1, strings.Count(stderr.String(), "the disk is full"), line)
	}
}
