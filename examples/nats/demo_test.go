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
func demo(t *testing.T, during func(p *os.Process, temp string), flags ...string) (status int, output string) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	temp := t.TempDir()
	var out strings.Builder
	cmd := exec.CommandContext(ctx, must(os.Executable()), append([]string{"demo"}, flags...)...)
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
	status, output := demo(t, nil)
	t.Log(output)
	assert.Equal(t, 0, status)
	assert.True(t, strings.HasSuffix(output, "\ndelivered 8 of 8\n"))
}

func TestInterruptedDemo(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		status, output := demo(t, func(p *os.Process, temp string) {
			awaitNodes(t, temp)
			assert.NoError(t, p.Signal(signal))
		}, "-round", "1m")
		assert.Equal(t, 1, status)
		assert.Contains(t, output, "interrupted")
	}
}

func TestFailedDemo(t *testing.T) {
	t.Parallel()
	status, output := demo(t, func(p *os.Process, temp string) {
		awaitNodes(t, temp)
		// Freeze the broker, which is in the demo's process, for the first rounds.
		assert.NoError(t, p.Signal(syscall.SIGSTOP))
		time.Sleep((demoLead + 2) * 2 * time.Second)
		assert.NoError(t, p.Signal(syscall.SIGCONT))
	}, "-round", "2s")
	assert.Equal(t, 1, status)
	assert.Contains(t, output, "delivered 0 of 8\n")
	assert.Contains(t, output, errLost.Error())
}

// awaitNodes returns when all the demo's nodes have recorded the session.
func awaitNodes(t *testing.T, temp string) {
	assert.Eventually(t, func() bool {
		return len(must(filepath.Glob(filepath.Join(temp, "*", "ramson-sessions", "*")))) == demoParties
	}, patience, 20*time.Millisecond)
}
