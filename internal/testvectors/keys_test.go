package testvectors_test

import (
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

func TestPublicKeys(t *testing.T) {
	tv.Each(t, dir+"public_keys.json", func(t *testing.T, c tv.PublicKey) {
		if c.Type == "prf" {
			if agrees(t, c.Case, reference.CheckPRFKey(c.PublicKey)) {
				same(t, c.PublicKey, reference.PRFPublicKey(c.PrivateKey))
			}
		} else if agrees(t, c.Case, reference.CheckOnionKey(c.Suite, c.PublicKey)) && c.PrivateKey != nil {
			same(t, c.PublicKey, relay(t, reference.Params{Suite: c.Suite}, c.PrivateKey).PublicKey())
		}
	})
}

func TestHashes(t *testing.T) {
	tv.Each(t, dir+"universal_hash.json", func(t *testing.T, c tv.Hash) {
		if agrees(t, c.Case, reference.CheckHashSeed(c.HashSeed)) {
			same(t, c.Output, reference.UniversalHash(c.HashSeed, c.U))
		}
	})
}

func TestPairs(t *testing.T) {
	tv.Each(t, dir+"pairwise.json", func(t *testing.T, c tv.Pair) {
		for i, x := range c.PrivateKeys {
			same(t, c.PublicKeys[i], reference.PRFPublicKey(x))
			same(t, c.U, reference.SharedU(x, c.PublicKeys[1-i]))
		}
		same(t, c.Key, reference.UniversalHash(c.HashSeed, c.U))
		for _, e := range c.Evals {
			same(t, e.Output, reference.PRF(c.Key, e.Input))
		}
	})
}

func TestProofs(t *testing.T) {
	tv.Each(t, dir+"proofs.json", func(t *testing.T, c tv.Proof) {
		if agrees(t, c.Case, reference.Verify(c.PublicKey, c.Context, c.Proof)) {
			same(t, c.Proof, reference.Prove(c.PrivateKey, c.Context))
		}
	})
}

func TestSchedules(t *testing.T) {
	tv.Each(t, dir+"checkpoints.json", func(t *testing.T, c tv.Schedule) {
		var keys [][]byte
		for _, key := range c.Keys {
			keys = append(keys, key)
		}
		got := c
		got.Slots, got.Bound = reference.Slots(len(keys), c.Checkpoints)
		got.Schedule = reference.Schedule(keys, c.Self, c.Session, c.Rounds, c.Checkpoints)
		require.NotEmpty(t, c.Schedule)
		require.Equal(t, c, got)
	})
}

func TestIdentities(t *testing.T) {
	tv.Each(t, dir+"identities.json", func(t *testing.T, c tv.Identity) {
		id := reference.NewIdentity(c.Suite, c.Secret)
		same(t, c.OnionPrivateKey, id.OnionPrivate)
		same(t, c.OnionPublicKey, id.OnionKey)
		same(t, c.PRFPrivateKey, id.PRFPrivate)
		same(t, c.PRFPublicKey, id.PRFKey)
		require.Equal(t, c.SecretLine, id.SecretLine())
		require.Equal(t, c.MemberLine, id.Line())
	})
}

func TestTexts(t *testing.T) {
	tv.Each(t, dir+"text_files.json", func(t *testing.T, c tv.Text) {
		var lines []string
		switch c.Type {
		case "identity":
			if id, err := reference.ParseIdentity(c.File()); agrees(t, c.Case, err) {
				lines = []string{id.SecretLine()}
			}
		case "member":
			if m, err := reference.ParseMember(c.File()); agrees(t, c.Case, err) {
				lines = []string{m.Line()}
			}
		default:
			if d, err := reference.ParseDirectory(c.File()); agrees(t, c.Case, err) {
				lines = d.Lines()
				same(t, c.Digest, d.Digest())
			}
		}
		require.Equal(t, c.Lines, lines)
	})
}

func TestEpochs(t *testing.T) {
	tv.Each(t, dir+"epochs.json", func(t *testing.T, c tv.Epoch) {
		base, err := reference.ParseDirectory([]byte(c.Base))
		require.NoError(t, err)
		roster, owners, faults := base.Epoch(c.Epoch, c.List())
		for i, a := range c.Announcements {
			if agrees(t, a.Case, faults[c.Junk+i]) {
				suite, id := base.Members[0].Suite, binary.BigEndian.Uint32(a.Bytes)
				owner, fresh := reference.NewIdentity(suite, a.OwnerSecret), reference.NewIdentity(suite, a.FreshSecret)
				same(t, a.Bytes, base.Announce(c.Epoch, id, fresh.Member, owner.PRFPrivate, fresh.PRFPrivate))
			}
		}
		require.Equal(t, c.IsValid(), len(owners) >= c.Quorum)
		if c.IsValid() {
			require.Equal(t, c.Owners, owners)
			same(t, c.Digest, roster.Digest())
		}
	})
}
