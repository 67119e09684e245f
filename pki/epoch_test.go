package pki

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"
	"testing"
	"time"

	"filippo.io/edwards25519"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

const thisEpoch = 7

// A group is a base directory whose members have all announced for thisEpoch.
type group struct {
	base       *Directory
	ids, fresh []*Identity
	posts      [][]byte
}

func newGroup(t testing.TB, n int) *group {
	ids, members := generate(n)
	g := &group{base: must(NewDirectory(members)), ids: ids}
	for _, id := range ids {
		fresh, post, err := id.Announce(g.base, thisEpoch)
		require.NoError(t, err)
		g.fresh, g.posts = append(g.fresh, fresh), append(g.posts, post)
	}
	return g
}

// post builds an announcement with any keys and signers.
func (g *group) post(owner uint32, m *Member, first, second *prf.PrivateKey) []byte {
	body := append(binary.BigEndian.AppendUint32(nil, owner), m.payload()...)
	context := g.base.epochContext(thisEpoch, body)
	return slices.Concat(body, must(first.Prove(context)), must(second.Prove(context)))
}

func (g *group) roster(posts ...[]byte) *Roster { return must(g.base.Epoch(thisEpoch, 1, posts)) }

// junk returns distinct posts of the right length, each of which costs a verification.
func (g *group) junk(n int) (posts [][]byte) {
	for i := range n {
		post := bytes.Clone(g.posts[0])
		binary.BigEndian.PutUint64(post[ownerSize:], uint64(i))
		posts = append(posts, post)
	}
	return posts
}

func TestRosterMapsMembersAndPlaces(t *testing.T) {
	g := newGroup(t, 5)
	assert.Len(t, g.posts[0], 262)
	r := g.roster(g.posts[4], g.posts[1], g.posts[2])
	assert.Equal(t, g.base.HashSeed(), r.Directory().HashSeed())
	assert.Equal(t, g.roster(g.posts[1], g.posts[2], g.posts[4]).Directory().Digest(), r.Directory().Digest())

	for i, member := range []onion.PartyID{1, 2, 4} {
		place, ok := r.Place(member)
		assert.True(t, ok)
		assert.EqualValues(t, i, place)
		assert.Equal(t, place, must(g.fresh[member].ID(r.Directory())))
		owner, ok := r.Owner(place)
		assert.True(t, ok)
		assert.Equal(t, member, owner)
	}
	for _, r := range []*Roster{r, {}, nil} {
		for _, id := range []onion.PartyID{3, 5, nobody} {
			place, ok := r.Place(id)
			assert.False(t, ok)
			assert.Greater(t, uint32(place), uint32(MaxMembers))
			owner, ok := r.Owner(id)
			assert.False(t, ok)
			assert.Greater(t, uint32(owner), uint32(MaxMembers))
		}
	}
	assert.ErrorContains(t, errOf(g.ids[1].ID(r.Directory())), "not the fresh one")
}

func TestEpochInEverySuite(t *testing.T) {
	for _, suite := range []onion.Suite{aes, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		id := must(Generate(suite))
		base := must(NewDirectory([]*Member{id.Public()}))
		fresh, post, err := id.Announce(base, 0)
		require.NoError(t, err)
		r := must(base.Epoch(0, 1, [][]byte{post}))
		assert.Equal(t, suite, r.Directory().Suite())
		assert.Equal(t, fresh.Public().String(), r.Directory().Member(0).String())
	}
}

func TestEpochNeitherChangesNorKeepsItsInput(t *testing.T) {
	g := newGroup(t, 2)
	posts := [][]byte{bytes.Clone(g.posts[1]), bytes.Clone(g.posts[0])}
	r := g.roster(posts...)
	assert.Equal(t, [][]byte{g.posts[1], g.posts[0]}, posts)
	clear(posts[1])
	assert.Equal(t, g.fresh[0].Public().String(), r.Directory().Member(0).String())
}

func TestEpochRefusesBadArguments(t *testing.T) {
	g := newGroup(t, 3)
	for _, quorum := range []int{-1, 0, 4} {
		assert.ErrorContains(t, errOf(g.base.Epoch(thisEpoch, quorum, g.posts)), "must be 1 to")
	}
	assert.NoError(t, errOf(g.base.Epoch(thisEpoch, 2, g.posts[1:])))
	assert.EqualError(t, errOf(g.base.Epoch(thisEpoch, 3, slices.Repeat(g.posts[1:], 2))),
		"pki: 2 members have announced keys for epoch 7, under the quorum of 3")

	for _, base := range []*Directory{nil, {}} {
		assert.ErrorIs(t, errOf(base.Epoch(thisEpoch, 1, g.posts)), errNoDirectory)
		_, _, err := g.ids[0].Announce(base, thisEpoch)
		assert.ErrorIs(t, err, errNoDirectory)
	}
	for _, id := range []*Identity{nil, {}, g.fresh[0]} {
		fresh, post, err := id.Announce(g.base, thisEpoch)
		assert.Error(t, err)
		assert.Nil(t, fresh)
		assert.Nil(t, post)
	}
}

func TestDamagedAnnouncementsAreSkipped(t *testing.T) {
	g := newGroup(t, 2)
	good := g.posts[0]
	damaged := [][]byte{append(bytes.Clone(good), 0)}
	for i := range good {
		flipped := bytes.Clone(good)
		flipped[i] ^= 1 << (i % 8)
		damaged = append(damaged, flipped, good[:i])
	}
	assert.ErrorContains(t, errOf(g.base.Epoch(thisEpoch, 1, damaged)), "0 members")
	assert.Equal(t, []onion.PartyID{0}, g.roster(append(damaged, good)...).owners, "they shut the good one out")
}

func TestReplayedAnnouncementsAreSkipped(t *testing.T) {
	g := newGroup(t, 2)
	for _, epoch := range []uint64{thisEpoch - 1, thisEpoch + 1, thisEpoch + 1<<32} {
		assert.ErrorContains(t, errOf(g.base.Epoch(epoch, 1, g.posts)), "0 members")
	}
	sameMembers := must(NewDirectory(g.base.members))
	assert.ErrorContains(t, errOf(sameMembers.Epoch(thisEpoch, 1, g.posts)), "0 members")
}

// Member 1 is corrupt, and posts before its victim, member 0.
func TestCopiedKeysDoNotTakeAMembersPlace(t *testing.T) {
	g := newGroup(t, 2)
	victim, baseKey, freshKey := g.fresh[0].Public(), g.ids[1].PRFKey(), g.fresh[1].PRFKey()
	copied := g.post(1, victim, baseKey, freshKey)
	victimsProof := g.posts[0][len(copied)-prf.ProofSize:]
	otherSuite := must(Generate(onion.X25519ChaCha20Poly1305))
	unproved := &Member{g.fresh[1].public.onionKey, freshKey.Public(), victim.proof}

	for name, post := range map[string][]byte{
		"the victim's keys":           copied,
		"and the victim's own proof":  slices.Concat(copied[:len(copied)-prf.ProofSize], victimsProof),
		"the victim's base keys":      g.post(1, g.ids[0].Public(), baseKey, freshKey),
		"the victim's ID":             g.post(0, g.fresh[1].Public(), baseKey, freshKey),
		"the ID of no member":         g.post(2, g.fresh[1].Public(), baseKey, freshKey),
		"its proofs in the other way": g.post(1, g.fresh[1].Public(), freshKey, baseKey),
		"keys of another suite":       g.post(1, otherSuite.Public(), baseKey, otherSuite.PRFKey()),
		"a member with a bad proof":   g.post(1, unproved, baseKey, freshKey),
	} {
		r := g.roster(post, g.posts[0])
		assert.Equal(t, []onion.PartyID{0}, r.owners, name)
		assert.Equal(t, victim.String(), r.Directory().Member(0).String(), name)
	}
}

// Nothing proves who holds an onion key, so the order of the board decides.
func TestTheFirstToAnnounceAKeyKeepsIt(t *testing.T) {
	g := newGroup(t, 2)
	x := must(new(edwards25519.Scalar).SetCanonicalBytes(g.fresh[0].PRFKey().Bytes()))
	negated := must(prf.NewPrivateKey(x.Negate(x).Bytes()))
	for name, keys := range map[string]struct {
		onion *Identity
		prf   *prf.PrivateKey
	}{
		"onion key":       {g.fresh[0], g.fresh[1].PRFKey()},
		"PRF key":         {g.fresh[1], g.fresh[0].PRFKey()},
		"negated PRF key": {g.fresh[1], negated},
	} {
		copied := g.post(1, assemble(keys.onion.Public().OnionKey(), keys.prf), g.ids[1].PRFKey(), keys.prf)
		assert.Equal(t, []onion.PartyID{0}, g.roster(g.posts[0], copied).owners, name)
		assert.Equal(t, []onion.PartyID{1}, g.roster(copied, g.posts[0]).owners, name)
		assert.Equal(t, []onion.PartyID{0, 1}, g.roster(g.posts[0], copied, g.posts[1]).owners, name)
	}
}

// The digest covers keys, and no owners. Members 1 and 3 are corrupt, and the board
// shows any two of the posts before member 0's.
func TestEqualDigestsAgreeOnEveryHonestMember(t *testing.T) {
	g := newGroup(t, 4)
	shared := g.fresh[1]
	pool := [][]byte{g.posts[0], g.posts[2]}
	for _, corrupt := range []uint32{1, 3} {
		for _, m := range []*Member{shared.Public(), g.fresh[2].Public()} {
			pool = append(pool, g.post(corrupt, m, g.ids[corrupt].PRFKey(), shared.PRFKey()))
		}
	}

	firstWith, corruptDiffer := map[[32]byte]*Roster{}, false
	for _, a := range pool {
		for _, b := range pool {
			r := g.roster(a, b, g.posts[0])
			digest := r.Directory().Digest()
			if firstWith[digest] == nil {
				firstWith[digest] = r
			}
			for _, honest := range []onion.PartyID{0, 2} {
				want, _ := firstWith[digest].Place(honest)
				got, _ := r.Place(honest)
				require.Equal(t, want, got)
			}
			corruptDiffer = corruptDiffer || !slices.Equal(firstWith[digest].owners, r.owners)
		}
	}
	assert.True(t, corruptDiffer, "the limit that docs/epochs.md states")
}

// Only its signers can make a second valid form of an announcement.
func TestAnAnnouncementIsNotMalleable(t *testing.T) {
	g := newGroup(t, 1)
	good := g.posts[0]
	order, _ := new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)
	for proof := range 3 {
		changed := bytes.Clone(good)
		s := changed[len(good)-proof*prf.ProofSize-32:][:32]
		slices.Reverse(s)
		new(big.Int).Add(new(big.Int).SetBytes(s), order).FillBytes(s)
		slices.Reverse(s)
		assert.ErrorContains(t, errOf(g.base.Epoch(thisEpoch, 1, [][]byte{changed})), "0 members")
	}

	// Nor do the members' own proofs, which are public, stand in for either.
	body := len(good) - 2*prf.ProofSize
	assert.ErrorContains(t, errOf(g.base.Epoch(thisEpoch, 1, [][]byte{
		slices.Concat(good[:body], g.ids[0].public.proof, good[body+prf.ProofSize:]),
		slices.Concat(good[:body+prf.ProofSize], g.fresh[0].public.proof),
	})), "0 members")
}

func TestAStolenBaseSecretAnnouncesOnlyForItsMember(t *testing.T) {
	g := newGroup(t, 2)
	thief, post, err := must(ParseIdentity(g.ids[0].SecretText())).Announce(g.base, thisEpoch)
	require.NoError(t, err)

	late := g.roster(g.posts[0], post, g.posts[1])
	assert.Equal(t, g.roster(g.posts...).Directory().Digest(), late.Directory().Digest())

	early := g.roster(post, g.posts[0], g.posts[1])
	assert.Equal(t, []onion.PartyID{0, 1}, early.owners)
	assert.NoError(t, errOf(thief.ID(early.Directory())))
	assert.NoError(t, errOf(g.fresh[1].ID(early.Directory())))
	assert.ErrorContains(t, errOf(g.fresh[0].ID(early.Directory())), "left out or skipped", "the member can tell")
}

func TestALongListIsReadOnlyToItsLimit(t *testing.T) {
	g := newGroup(t, 2)
	const limit = 4*2 + 1024
	junk := g.junk(20 * limit)

	candidates, unread := g.base.candidates(junk)
	assert.Len(t, candidates, limit)
	assert.Equal(t, 19*limit, unread)

	// The first announcement is the last entry that is read.
	list := slices.Concat(junk[:limit-1], g.posts, junk)
	assert.Equal(t, []onion.PartyID{0}, g.roster(list...).owners)
	assert.ErrorContains(t, errOf(g.base.Epoch(thisEpoch, 2, list)), fmt.Sprintf("last %d entries", 20*limit+1))

	// Copies and entries of another length cost no verification, and do not count.
	free := slices.Repeat([][]byte{g.posts[0], nil, junk[0][1:]}, limit)
	assert.Equal(t, []onion.PartyID{0, 1}, g.roster(append(free, g.posts[1])...).owners)
}

// BenchmarkEpoch makes a roster of 1,000. "flooded" is the worst list: member 0
// adds valid announcements up to the limit, and junk after that. Each also
// reports its time as a multiple of ParseDirectory's for the base.
func BenchmarkEpoch(b *testing.B) {
	g := newGroup(b, 1000)
	flooded := slices.Clone(g.posts)
	for len(flooded) < 4*1000+1024 {
		_, post, err := g.ids[0].Announce(g.base, thisEpoch)
		require.NoError(b, err)
		flooded = append(flooded, post)
	}
	flooded = append(flooded, g.junk(100_000)...)

	text := g.base.Text()
	run := func(posts [][]byte) func(*testing.B) {
		return func(b *testing.B) {
			for b.Loop() {
				must(g.base.Epoch(thisEpoch, 1000, posts))
			}
			start := time.Now()
			for range b.N {
				must(ParseDirectory(text))
			}
			b.ReportMetric(b.Elapsed().Seconds()/time.Since(start).Seconds(), "x-parse")
		}
	}
	b.Run("honest", run(g.posts))
	b.Run("flooded", run(flooded))
}
