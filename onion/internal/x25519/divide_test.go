package x25519

import (
	"testing"

	"github.com/cloudflare/circl/math/fp25519"
	"github.com/stretchr/testify/require"
)

// A kernel can return zero as 0, p or 2p.
func TestDivideIsolatesEveryZero(t *testing.T) {
	const n = 5
	for _, zero := range [][32]byte{{}, encode(prime), encode(plus(pow2(256), -38))} {
		for at := range n {
			q, want := quotients{dirty(n), make([]fp25519.Elt, n)}, dirty(n)
			for i := range n {
				q.num[i], q.den[i], want[i] = [32]byte{byte(7 * (i + 1))}, fp25519.Elt{7}, [32]byte{byte(i + 1)}
			}
			q.den[at], want[at] = zero, [32]byte{}
			q.divide()
			require.Equal(t, want, q.num)
		}
	}
}
