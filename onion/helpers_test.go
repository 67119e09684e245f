package onion_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/onion"
)

var suites = []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM}

func eachSuite(t *testing.T, f func(t *testing.T, s onion.Suite)) {
	for _, s := range suites {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			f(t, s)
		})
	}
}

// A route is a path with its private keys.
type route struct {
	p    onion.Params
	path []onion.Hop
	keys []*onion.PrivateKey
}

// newRoute makes a path whose IDs, contexts and nonce lengths all vary.
func newRoute(t testing.TB, p onion.Params, hops int) route {
	r := route{p: p}
	for i := range hops {
		pub, key, err := onion.Gen(p.Suite)
		require.NoError(t, err)
		hop := onion.Hop{ID: 0xfedc0000 + onion.PartyID(i), Key: pub, Context: bytes.Repeat([]byte{byte(i)}, (i+1)%4)}
		if n := (i*5 + 3) % (p.NonceSize + 1); n > 0 {
			hop.Nonce = bytes.Repeat([]byte{byte(i + 1)}, n)
		}
		r.path, r.keys = append(r.path, hop), append(r.keys, key)
	}
	return r
}

func (r route) proc(hop int, o []byte) (onion.Result, error) {
	return onion.ProcOnion(r.p, r.keys[hop], r.path[hop].ID, r.path[hop].Context, o)
}

func (r route) batch(hop int, onions [][]byte) ([]onion.Result, []error) {
	return onion.ProcBatch(r.p, r.keys[hop], r.path[hop].ID, r.path[hop].Context, onions)
}

func (r route) reference(t testing.TB, hop int) *reference.Relay {
	p := reference.Params{Suite: uint16(r.p.Suite), MaxHops: r.p.MaxHops, NonceSize: r.p.NonceSize, MessageSize: r.p.MessageSize}
	relay, err := reference.NewRelay(p, r.keys[hop].Bytes())
	require.NoError(t, err)
	return relay
}

// follow peels o along the first hops of r, with the library and with
// crypto/hpke, which must agree. It returns the last layer.
func (r route) follow(t testing.TB, hops int, o []byte) reference.Layer {
	var want reference.Layer
	for i, hop := range r.path[:hops] {
		require.Len(t, o, r.p.Size())
		var err error
		want, err = r.reference(t, i).Peel(uint32(hop.ID), hop.Context, o)
		require.NoError(t, err, "hop %d of %d", i, hops)
		got, err := r.proc(i, o)
		require.NoError(t, err)
		requireSameLayer(t, want, got)
		require.Equal(t, hop.Nonce, got.Nonce)
		if i < hops-1 {
			require.Equal(t, onion.Relay, got.Kind)
			require.Equal(t, r.path[i+1].ID, got.Next)
		}
		o = want.Onion
	}
	return want
}

func requireSameLayer(t testing.TB, want reference.Layer, got onion.Result) {
	if len(want.Nonce) == 0 {
		want.Nonce = nil
	}
	require.Equal(t, onion.Result{
		Kind: onion.Kind(want.Kind), Next: onion.PartyID(want.Next),
		Onion: want.Onion, Nonce: want.Nonce, Message: want.Message, Tag: want.Tag,
	}, got)
}
