package pki

import (
	"bytes"
	"slices"
	"testing"

	"filippo.io/edwards25519"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

const aes = onion.X25519AES128GCM

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

func generate(n int) (ids []*Identity, members []*Member) {
	for range n {
		id := must(Generate(aes))
		ids, members = append(ids, id), append(members, id.Public())
	}
	return ids, members
}

// assemble makes a member from keys that belong to no one identity.
func assemble(onionKey *onion.PublicKey, prfKey *prf.PrivateKey) *Member {
	m := &Member{onionKey: onionKey, prfKey: prfKey.Public()}
	m.proof = must(prfKey.Prove(m.proofContext()))
	return m
}

func TestIdentityComesFromItsSecretAndSuite(t *testing.T) {
	secret := bytes.Repeat([]byte{9}, SecretSize)
	id, again, other := must(NewIdentity(aes, secret)), must(NewIdentity(aes, secret)), must(NewIdentity(onion.X25519ChaCha20Poly1305, secret))
	clear(secret)
	assert.Equal(t, id.Public().String(), must(ParseIdentity(again.SecretText())).Public().String())
	assert.NotEqual(t, id.OnionKey().Bytes(), other.OnionKey().Bytes())
	assert.NotEqual(t, id.PRFKey().Bytes(), other.PRFKey().Bytes())
	assert.Equal(t, id.OnionKey().Public(), id.Public().OnionKey())
	assert.Equal(t, id.PRFKey().Public(), id.Public().PRFKey())

	assert.ErrorContains(t, errOf(NewIdentity(aes, secret[1:])), "31 bytes")
	assert.ErrorContains(t, errOf(Generate(0)), "unknown Suite")
}

func TestAMemberMustProveBothKeys(t *testing.T) {
	_, m := generate(2)
	for _, forged := range []*Member{
		{m[1].onionKey, m[0].prfKey, m[0].proof},
		{m[0].onionKey, m[1].prfKey, m[0].proof},
		{must(onion.NewPublicKey(onion.X25519ChaCha20Poly1305, m[0].onionKey.Bytes())), m[0].prfKey, m[0].proof},
	} {
		assert.ErrorContains(t, errOf(ParseMember([]byte(forged.String()))), "proof of possession")
	}
}

func TestDirectory(t *testing.T) {
	ids, members := generate(4)
	list := slices.Clone(members[:3])
	d := must(NewDirectory(list))
	clear(list)
	assert.Equal(t, 3, d.Len())
	assert.Equal(t, aes, d.Suite())
	for i, m := range members[:3] {
		assert.Same(t, m, d.Member(onion.PartyID(i)))
		assert.EqualValues(t, i, must(ids[i].ID(d)))
	}
	assert.Nil(t, d.Member(3))
	assert.ErrorContains(t, errOf(ids[3].ID(d)), "not in the directory")
	_, found := d.Lookup(assemble(members[3].onionKey, ids[0].prfKey))
	assert.False(t, found, "one key of two matches")

	digest := func(m ...*Member) [32]byte { return must(NewDirectoryWithSeed(m, d.HashSeed())).Digest() }
	assert.Equal(t, d.Digest(), digest(members[:3]...))
	for _, other := range [][32]byte{
		must(NewDirectory(members[:3])).Digest(),
		digest(members...),
		digest(members[1], members[0], members[2]),
		digest(assemble(members[3].onionKey, ids[0].prfKey), members[1], members[2]),
		digest(assemble(members[0].onionKey, ids[3].prfKey), members[1], members[2]),
	} {
		assert.NotEqual(t, d.Digest(), other)
	}
}

func TestBadDirectories(t *testing.T) {
	ids, m := generate(2)
	x := must(new(edwards25519.Scalar).SetCanonicalBytes(ids[0].prfKey.Bytes()))
	negated := must(prf.NewPrivateKey(x.Negate(x).Bytes()))
	for _, c := range []struct {
		second *Member
		cause  string
	}{
		{nil, "member 1 is missing"},
		{new(Member), "member 1 is missing"},
		{must(Generate(onion.XWingAES256GCM)).Public(), "member 1 has suite XWingAES256GCM"},
		{assemble(m[0].onionKey, ids[1].prfKey), "member 1 repeats the onion key of member 0"},
		{assemble(m[1].onionKey, ids[0].prfKey), "member 1 repeats the PRF key of member 0"},
		{assemble(m[1].onionKey, negated), "member 1 repeats the PRF key of member 0"},
	} {
		assert.ErrorContains(t, errOf(NewDirectory([]*Member{m[0], c.second})), c.cause)
	}
	assert.ErrorContains(t, errOf(NewDirectory(nil)), "no members")
	assert.ErrorContains(t, errOf(NewDirectory(make([]*Member, MaxMembers+1))), "limit")
	assert.ErrorContains(t, errOf(NewDirectoryWithSeed(m, nil)), "hash seed")
}

func TestPairwiseKeys(t *testing.T) {
	ids, members := generate(3)
	d := must(NewDirectory(members[:2]))
	cached := must(ids[0].PairwiseKeys(d))
	clear(must(cached.For(ids[0], d)))
	mine, theirs := must(cached.For(ids[0], d)), must(must(ids[1].PairwiseKeys(d)).For(ids[1], d))
	require.Len(t, mine, 2)
	assert.Equal(t, mine[1].Bytes(), theirs[0].Bytes())
	assert.Equal(t, must(ids[0].PRFKey().Pair(members[0].PRFKey(), d.HashSeed())).Bytes(), mine[0].Bytes())

	assert.Error(t, errOf(cached.For(ids[1], d)))
	assert.Error(t, errOf(cached.For(ids[2], d)))
	assert.Error(t, errOf(cached.For(ids[0], must(NewDirectory(members[:2])))))
	assert.Error(t, errOf(ids[2].PairwiseKeys(d)))
	for _, k := range []*PairwiseKeys{nil, {}} {
		assert.Error(t, errOf(k.For(ids[0], d)))
	}
	assert.False(t, leaktest.Shows(cached, mine[1].Bytes()))
}

func TestNilAndZeroValues(t *testing.T) {
	ids, members := generate(1)
	good := must(NewDirectory(members))
	for _, id := range []*Identity{nil, {}} {
		assert.Nil(t, id.SecretText())
		assert.Nil(t, id.OnionKey())
		assert.Nil(t, id.PRFKey())
		assert.ErrorContains(t, errOf(id.PairwiseKeys(good)), "identity is missing")
	}
	for _, m := range []*Member{nil, {}} {
		assert.Empty(t, m.String())
		assert.Nil(t, m.PRFKey())
	}
	for _, d := range []*Directory{nil, {}} {
		assert.Nil(t, d.Text())
		assert.Nil(t, d.HashSeed())
		assert.Zero(t, d.Digest())
		assert.ErrorContains(t, errOf(ids[0].ID(d)), "directory is missing")
	}
}

func TestAnIdentityIsNotPrinted(t *testing.T) {
	id := must(Generate(aes))
	for _, secret := range [][]byte{id.secret.Get()[:], id.OnionKey().Bytes(), id.PRFKey().Bytes()} {
		assert.False(t, leaktest.Shows(id, secret))
	}
}
