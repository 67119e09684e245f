// Under the race detector, crypto/sha256 allocates when it saves its state.

//go:build !race

package mac_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/mac"
)

func TestNoAllocation(t *testing.T) {
	key := make([]byte, 32)
	allocs := testing.AllocsPerRun(3, func() {
		k := mac.NewKey(key)
		k.Sum(key)
		mac.Sum(key, key)
	})
	require.Zero(t, allocs)
}
