//go:build !purego

package x25519

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// The proofs read only the assembly, and take these sizes as given.
func TestSizesAreThoseProved(t *testing.T) {
	require.Equal(t, 8, ifma.lanes)
	require.Equal(t, 4, avx2.lanes)
	require.EqualValues(t, 4*16*8, unsafe.Sizeof(numbers{}))
	require.EqualValues(t, 51*16, unsafe.Sizeof(windows{}))
	require.EqualValues(t, 51*3*4*16*8, unsafe.Sizeof(combTable{}))
}
