package testvectors_test

import (
	"go/build"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

const dir = "testdata/"

func TestCheckersShareNothingWithTheLibrary(t *testing.T) {
	const module = "github.com/ramson-project/ramson/"
	for _, folder := range []string{".", "reference"} {
		p, err := build.ImportDir(folder, 0)
		require.NoError(t, err)
		for _, path := range append(append(p.Imports, p.TestImports...), p.XTestImports...) {
			if host, _, _ := strings.Cut(path, "/"); strings.Contains(host, ".") {
				require.Contains(t, []string{
					module + "internal/testvectors/reference", module + "internal/testvectors",
					"github.com/stretchr/testify/require",
					"golang.org/x/crypto/chacha20", "golang.org/x/crypto/chacha20poly1305",
				}, path)
			}
		}
	}
}

// agrees checks that err is the case's outcome, and reports whether it is valid.
func agrees(t *testing.T, c tv.Case, err error) bool {
	t.Helper()
	if c.IsValid() {
		require.NoError(t, err)
	} else {
		require.EqualError(t, err, c.Reason)
	}
	return c.IsValid()
}

func same(t *testing.T, want, got []byte) {
	t.Helper()
	require.Equal(t, append([]byte{}, want...), append([]byte{}, got...))
}

func relay(t *testing.T, p reference.Params, privateKey []byte) *reference.Relay {
	r, err := reference.NewRelay(p, privateKey)
	require.NoError(t, err)
	return r
}

func peel(r *reference.Relay, hop tv.Receiver, onion []byte) (*tv.Layer, error) {
	l, err := r.Peel(hop.ID, hop.Context, onion)
	if err != nil {
		return nil, err
	}
	return tv.NewLayer(l.Kind, l.Tag, l.Next, l.Onion, l.Nonce, l.Message), nil
}

func kind(dummy bool) byte {
	if dummy {
		return 3
	}
	return 2
}

// form takes the nonces and seeds of the path from the recipe.
func form(p reference.Params, path []reference.Hop, r tv.Recipe) []byte {
	for i := range path {
		path[i].Nonce, path[i].Seed = r.Nonces[i], r.Seeds[i]
	}
	return reference.Form(p, kind(r.Dummy), r.Message, path, r.Fill)
}

func TestForms(t *testing.T) {
	tv.Each(t, dir+"onion_form.json", func(t *testing.T, c tv.Form) {
		same(t, c.Info, c.Params.Info())
		var path []reference.Hop
		onion := c.Onion
		for _, hop := range c.Path {
			r := relay(t, c.Params, hop.PrivateKey)
			same(t, hop.PublicKey, r.PublicKey())
			got, err := peel(r, hop.Receiver, onion)
			require.NoError(t, err)
			require.Equal(t, hop.Peeled, got)
			onion = got.Onion
			path = append(path, reference.Hop{
				ID: hop.ID, PublicKey: hop.PublicKey, Nonce: hop.Nonce, Context: hop.Context, Seed: hop.Seed,
			})
		}
		same(t, c.Onion, reference.Form(c.Params, kind(c.Dummy), c.Message, path, c.Fill))
	})
}

func TestPeels(t *testing.T) {
	reasons := map[string]bool{}
	tv.Each(t, dir+"onion_peel.json", func(t *testing.T, c tv.Peel) {
		got, err := peel(relay(t, c.Params, c.PrivateKey), c.Receiver, c.Onion)
		if c.MayRefuse && err != nil {
			require.EqualError(t, err, "bad enc")
			return
		}
		if !agrees(t, c.Case, err) {
			reasons[c.Reason] = true
		}
		require.Equal(t, c.Peeled, got)
	})
	require.Len(t, reasons, 10, "one case at least for each rule of docs/format.md")
}

func TestDigests(t *testing.T) {
	tv.Each(t, dir+"onion_digest.json", func(t *testing.T, c tv.Digest) {
		if testing.Short() && c.Batches > 20 {
			t.Skip("slow")
		}
		formAll := func(forms []tv.Form) (onions [][]byte) {
			var path []reference.Hop
			for _, hop := range forms[0].Path {
				key := relay(t, forms[0].Params, hop.PrivateKey).PublicKey()
				path = append(path, reference.Hop{ID: hop.ID, PublicKey: key, Context: hop.Context})
			}
			for _, f := range forms {
				for i, hop := range f.Path {
					path[i].Nonce, path[i].Seed = hop.Nonce, hop.Seed
				}
				onions = append(onions, reference.Form(f.Params, kind(f.Dummy), f.Message, path, f.Fill))
			}
			return onions
		}
		peelAll := func(p reference.Params, hop tv.Receiver, onions [][]byte) []*tv.Layer {
			r, layers := relay(t, p, hop.PrivateKey), make([]*tv.Layer, len(onions))
			for i, onion := range onions {
				layers[i], _ = peel(r, hop, onion)
			}
			return layers
		}
		require.Equal(t, c, tv.NewDigest(c.Batches, formAll, peelAll))
	})
}
