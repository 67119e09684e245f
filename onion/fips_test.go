//go:build !purego

package onion_test

import (
	"crypto/fips140"
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

// In that mode the standard library refuses to make our AEADs.
func TestFIPSOnlyModeIsAnError(t *testing.T) {
	if !fips140.Enforced() {
		child := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$")
		child.Env = append(os.Environ(), "GODEBUG=fips140=only")
		out, err := child.CombinedOutput()
		require.NoError(t, err, "%s", out)
		return
	}
	public, _, err := onion.Gen(onion.X25519AES128GCM)
	require.NoError(t, err)
	_, err = onion.FormOnion(onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1}, nil, []onion.Hop{{Key: public}})
	assert.ErrorContains(t, err, "FIPS")
}
