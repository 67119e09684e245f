package onion_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

func TestCryptoHPKEPeelsEveryPathLength(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		for _, p := range []onion.Params{
			{Suite: s, MaxHops: 1},
			{Suite: s, MaxHops: 3, NonceSize: 255, MessageSize: 1},
			{Suite: s, MaxHops: 18, NonceSize: 7, MessageSize: 45},
		} {
			r := newRoute(t, p, p.MaxHops)
			for hops := 1; hops <= p.MaxHops; hops++ {
				msg := bytes.Repeat([]byte{'m'}, (hops-1)*15%(p.MessageSize+1))
				o, err := onion.FormOnion(p, msg, r.path[:hops])
				require.NoError(t, err)
				last := r.follow(t, hops, o)
				require.EqualValues(t, onion.Message, last.Kind)
				require.Equal(t, msg, last.Message)

				o, err = onion.FormDummy(p, r.path[:hops])
				require.NoError(t, err)
				require.EqualValues(t, onion.Dummy, r.follow(t, hops, o).Kind)
			}
		}
	})
}

func TestTheLimits(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		all := []onion.Params{{Suite: s, MaxHops: 2, NonceSize: onion.NonceSizeLimit, MessageSize: onion.MessageSizeLimit}}
		if !testing.Short() {
			all = append(all, onion.Params{Suite: s, MaxHops: onion.HopLimit, MessageSize: 5})
		}
		for _, p := range all {
			r := newRoute(t, p, p.MaxHops)
			msg := bytes.Repeat([]byte{0xff}, p.MessageSize)
			o, err := onion.FormOnion(p, msg, r.path)
			require.NoError(t, err)
			require.Equal(t, msg, r.follow(t, p.MaxHops, o).Message)
		}
	})
}

func TestSize(t *testing.T) {
	require.Equal(t, 41*70+256, onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 41, NonceSize: 16, MessageSize: 256}.Size())
	require.Equal(t, 5*1142+1024, onion.Params{Suite: onion.XWingAES256GCM, MaxHops: 5, MessageSize: 1024}.Size())
}

func TestFormLayersAreWhatTheHopsReceive(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 6, NonceSize: 4, MessageSize: 8}, 4)
		layers, err := onion.FormLayers(r.p, []byte("hi"), r.path)
		require.NoError(t, err)
		require.Len(t, layers, 4)
		tags := map[[32]byte]bool{}
		for i, o := range layers {
			got, err := r.proc(i, o)
			require.NoError(t, err)
			tags[got.Tag] = true
			if i < 3 {
				require.Equal(t, layers[i+1], got.Onion)
			} else {
				require.Equal(t, "hi", string(got.Message))
			}
		}
		require.Len(t, tags, 4)
	})
}

func TestFormBatch(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 5, NonceSize: 4, MessageSize: 8}, 5)
		requests := make([]onion.Request, 100) // 300 layers: more than one group
		for i := range requests {
			requests[i] = onion.Request{Path: r.path[:1+i%5], Dummy: i%3 == 0}
			if !requests[i].Dummy {
				requests[i].Message = fmt.Append(nil, i)
			}
		}
		onions, err := onion.FormBatch(r.p, requests)
		require.NoError(t, err)
		require.Len(t, onions, len(requests))
		encs := map[string]bool{}
		for i, o := range onions {
			last := r.follow(t, len(requests[i].Path), o)
			require.Equal(t, requests[i].Dummy, onion.Kind(last.Kind) == onion.Dummy)
			require.Equal(t, requests[i].Message, last.Message)
			encs[string(o[:32])] = true
		}
		require.Len(t, encs, len(onions), "an encapsulation was used twice")

		onions, err = onion.FormBatch(r.p, nil)
		require.NoError(t, err)
		require.Empty(t, onions)

		requests[7].Dummy = true
		_, err = onion.FormBatch(r.p, requests)
		require.EqualError(t, err, "onion: request 7: a dummy cannot carry a message")
	})
}

// All that follows the message must look random to the recipient, or the
// point where it stops doing so gives the path's length.
func TestLastHopCannotTellPathLength(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 6, MessageSize: 8}, 6)
		for hops := 1; hops <= 6; hops++ {
			seen := map[string]bool{}
			for range 2 {
				o, err := onion.FormOnion(r.p, nil, r.path[:hops])
				require.NoError(t, err)
				tail := r.follow(t, hops, o).Plaintext[6+8:]
				for i := 0; i+8 <= len(tail); i++ {
					window := string(tail[i : i+8])
					require.False(t, seen[window], "%d hops: bytes at %d are not fresh", hops, i)
					seen[window] = true
				}
			}
		}
	})
}

func TestFormRefusesBadArguments(t *testing.T) {
	r := newRoute(t, onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 2, NonceSize: 4, MessageSize: 4}, 3)
	other, _, err := onion.Gen(onion.X25519ChaCha20Poly1305)
	require.NoError(t, err)
	for _, c := range []struct {
		want string
		msg  string
		path []onion.Hop
	}{
		{"path has 0 hops", "", nil},
		{"path has 3 hops", "", r.path},
		{"path has 2000 hops", "", slices.Repeat(r.path[:1], 2000)},
		{"over MessageSize (4)", "12345", r.path[:1]},
		{"path[1]: key is missing", "", []onion.Hop{r.path[0], {}}},
		{"path[0]: key is missing", "", []onion.Hop{{Key: new(onion.PublicKey)}}},
		{"key is for X25519ChaCha20Poly1305", "", []onion.Hop{{Key: other}}},
		{"over NonceSize (4)", "", []onion.Hop{{Key: r.path[0].Key, Nonce: make([]byte, 5)}}},
	} {
		_, err := onion.FormOnion(r.p, []byte(c.msg), c.path)
		require.ErrorContains(t, err, c.want)
		_, err = onion.FormLayers(r.p, []byte(c.msg), c.path)
		require.ErrorContains(t, err, c.want)
		_, err = onion.FormBatch(r.p, []onion.Request{{Path: c.path, Message: []byte(c.msg)}})
		require.ErrorContains(t, err, c.want)
	}
}

func TestBadParamsNameTheFieldAndLimit(t *testing.T) {
	const s = onion.X25519AES128GCM
	r := newRoute(t, onion.Params{Suite: s, MaxHops: 1}, 1)
	for _, c := range []struct {
		want string
		p    onion.Params
	}{
		{"MaxHops is 0, must be 1 to 1024", onion.Params{}},
		{"MaxHops is 1025", onion.Params{Suite: s, MaxHops: 1025}},
		{"MaxHops", onion.Params{Suite: s, MaxHops: math.MaxInt}},
		{"NonceSize is 256, must be 0 to 255", onion.Params{Suite: s, MaxHops: 1, NonceSize: 256}},
		{"NonceSize is -1", onion.Params{Suite: s, MaxHops: 1, NonceSize: -1}},
		{"must be 0 to 1048576", onion.Params{Suite: s, MaxHops: 1, MessageSize: 1<<20 + 1}},
		{"MessageSize is -1", onion.Params{Suite: s, MaxHops: 1, MessageSize: -1}},
		{"unknown Suite 0", onion.Params{MaxHops: 1}},
		{"unknown Suite 4", onion.Params{Suite: 4, MaxHops: 1}},
	} {
		require.Zero(t, c.p.Size())
		_, err := onion.FormDummy(c.p, r.path)
		require.ErrorContains(t, err, c.want)
		_, err = onion.FormBatch(c.p, nil)
		require.ErrorContains(t, err, c.want)
		_, err = onion.ProcOnion(c.p, r.keys[0], 0, nil, nil)
		require.ErrorContains(t, err, c.want)
		require.NotErrorIs(t, err, onion.ErrInvalid)
	}
}
