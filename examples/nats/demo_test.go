//go:build unix

package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// demo runs the command, and checks that it leaves no process and no file.
func demo(t *testing.T, round string, during func(p *os.Process, temp string)) (status int, output string) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	temp := t.TempDir()
	var out strings.Builder
	cmd := exec.CommandContext(ctx, must(os.Executable()), "demo", "-round", round)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), "TMPDIR="+temp), &out, &out
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // its nodes join its group
	require.NoError(t, cmd.Start())
	if during != nil {
		during(cmd.Process, temp)
	}
	cmd.Wait()
	if !assert.ErrorIs(t, syscall.Kill(-cmd.Process.Pid, 0), syscall.ESRCH, "a node is still running") {
		syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
	}
	assert.Empty(t, must(os.ReadDir(temp)))
	return cmd.ProcessState.ExitCode(), out.String()
}

func TestDemo(t *testing.T) {
	t.Parallel()
	status, output := demo(t, "1s", nil)
	if status != 0 && (missedDeadline.MatchString(output) || slowBroker.MatchString(output)) {
		t.Log("rounds of 1s are too short for this machine")
		status, output = demo(t, "3s", nil)
	}
	assert.Equal(t, 0, status, output)
	assert.True(t, strings.HasSuffix(output, "\ndelivered 8 of 8\n"), output)
}

func TestInterruptedDemo(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		status, output := demo(t, "1m", func(p *os.Process, temp string) {
			assert.Eventually(t, func() bool {
				return len(must(filepath.Glob(filepath.Join(temp, "*", "ramson-sessions", "*")))) == demoParties
			}, patience, 20*time.Millisecond)
			assert.NoError(t, p.Signal(signal))
		})
		assert.Equal(t, 1, status)
		assert.Contains(t, output, "interrupted")
	}
}
