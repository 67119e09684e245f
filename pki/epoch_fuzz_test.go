package pki

import (
	"bytes"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

// FuzzEpoch knows exactly which roster a list must give: a fuzzer cannot forge a
// proof, so only the four announcements made here are valid. With sign set, it
// signs the first entry again as member 0, so that mutations reach the keys.
func FuzzEpoch(f *testing.F) {
	var ids []*Identity
	for i := range byte(4) {
		ids = append(ids, must(NewIdentity(aes, bytes.Repeat([]byte{i}, SecretSize))))
	}
	seed := must(kdf.NewHashSeed(bytes.Repeat([]byte{1}, kdf.HashSeedSize)))
	g := group{base: must(NewDirectoryWithSeed([]*Member{ids[0].Public(), ids[1].Public()}, seed))}

	valid := map[string]*Member{}
	for owner := range uint32(2) {
		for _, fresh := range ids[2:] {
			post := g.post(owner, fresh.Public(), ids[owner].PRFKey(), fresh.PRFKey())
			valid[string(post)], g.posts = fresh.Public(), append(g.posts, post)
		}
	}
	for _, a := range g.posts {
		for _, b := range g.posts {
			f.Add(a, b, a[:100], uint64(thisEpoch), false)
			f.Add(a, []byte{}, b, uint64(thisEpoch), true)
		}
		f.Add(a, a, a, uint64(thisEpoch+1), false)
	}

	f.Fuzz(func(t *testing.T, a, b, c []byte, epoch uint64, sign bool) {
		if sign && len(a) >= 2*prf.ProofSize {
			body := a[:len(a)-2*prf.ProofSize]
			context := g.base.epochContext(thisEpoch, body)
			a = slices.Concat(body, must(ids[0].PRFKey().Prove(context)), must(ids[2].PRFKey().Prove(context)))
		}
		list := [][]byte{a, b, c}
		want, taken := map[onion.PartyID]*Member{}, map[*Member]bool{}
		for _, post := range list {
			m := valid[string(post)]
			if epoch == thisEpoch && m != nil && !taken[m] && want[ownerOf(post)] == nil {
				want[ownerOf(post)], taken[m] = m, true
			}
		}

		r, err := g.base.Epoch(epoch, 1, list)
		if len(want) == 0 {
			require.ErrorContains(t, err, "under the quorum")
			return
		}
		require.NoError(t, err)
		require.Equal(t, slices.Sorted(maps.Keys(want)), r.owners)
		for place, owner := range r.owners {
			require.Equal(t, want[owner].String(), r.directory.members[place].String())
		}
	})
}
