// Without AVX-512 this runs package mac, which allocates under the race detector.

//go:build !race

package hmacx16

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNoAllocation(t *testing.T) {
	require.Zero(t, testing.AllocsPerRun(3, func() {
		var key Key
		var v Values
		key.Set(&v, Lanes)
		key.Sum(&v, Part{All: []byte("label"), Each: &v})
	}))
}
