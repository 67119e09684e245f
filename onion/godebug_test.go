//go:build !purego

package onion_test

import (
	"crypto/fips140"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

// under reports whether this process runs under a GODEBUG setting. If not, it runs
// the test again in one that does.
func under(t *testing.T, setting string) bool {
	if os.Getenv("GODEBUG") == setting {
		return true
	}
	child := exec.Command(os.Args[0], "-test.v", "-test.run", "^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
	child.Env = append(os.Environ(), "GODEBUG="+setting)
	out, err := child.CombinedOutput()
	if errors.Is(err, syscall.ENOEXEC) {
		t.Skipf("an emulated test cannot start itself: run it with GODEBUG=%s", setting)
	}
	require.NoError(t, err, "%s", out)
	require.Contains(t, string(out), "--- PASS: "+t.Name())
	return false
}

// In that mode the standard library refuses to make our AEADs.
func TestFIPSOnlyModeIsAnError(t *testing.T) {
	if !fips140.Enforced() && !under(t, "fips140=only") {
		return
	}
	public, _, err := onion.Gen(onion.X25519AES128GCM)
	require.NoError(t, err)
	_, err = onion.FormOnion(onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1}, nil, []onion.Hop{{Key: public}})
	assert.ErrorContains(t, err, "FIPS")
}

func TestGODEBUGTurnsOffWhatNeedsAFeature(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("there are no vector paths")
	}
	for feature, allowed := range map[string][]string{
		"avx512ifma": {"avx2", "scalar"}, "avx512": {"avx2", "scalar"}, "avx2": {"scalar"}, "avx": {"scalar"},
	} {
		t.Run(feature, func(t *testing.T) {
			if !under(t, "cpu."+feature+"=off") {
				return
			}
			assert.Contains(t, allowed, onion.X25519Path())
			for _, s := range suites {
				r := newRoute(t, onion.Params{Suite: s, MaxHops: 7, MessageSize: 2}, 7)
				o, err := onion.FormOnion(r.p, []byte("hi"), r.path)
				require.NoError(t, err)
				assert.Equal(t, []byte("hi"), r.follow(t, 7, o).Message)
			}
		})
	}
}
