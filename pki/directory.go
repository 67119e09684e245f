package pki

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

// MaxMembers is the most members that a directory can have.
const MaxMembers = 1 << 22

var (
	errNoDirectory = errors.New("pki: directory is missing")
	errTooMany     = fmt.Errorf("pki: directory has more than the limit of %d members", MaxMembers)
)

// A Directory lists the parties, all in one suite. A member's PartyID is its
// index. A nil or zero Directory has no members.
type Directory struct {
	members []*Member
	seed    kdf.HashSeed
	index   map[[prf.PublicKeySize]byte]onion.PartyID // by indexKey
	digest  [sha256.Size]byte
	ofEpoch bool // it is a Roster's, which changes only an error's advice
}

// NewDirectory lists the members in the given order, and draws a hash seed. It
// refuses mixed suites and a repeated key. Two calls give two different
// directories: make one, and share its text.
func NewDirectory(members []*Member) (*Directory, error) {
	return NewDirectoryWithSeed(members, kdf.GenerateHashSeed())
}

// NewDirectoryWithSeed is [NewDirectory] with a given hash seed, to rebuild a
// directory that was stored in parts. The seed must have been drawn
// independently of the members' keys.
func NewDirectoryWithSeed(members []*Member, seed *kdf.HashSeed) (*Directory, error) {
	return newDirectory(members, seed, func(i int) string { return fmt.Sprintf("member %d", i) })
}

// newDirectory calls members by the given names in its errors.
func newDirectory(members []*Member, seed *kdf.HashSeed, name func(int) string) (*Directory, error) {
	switch {
	case len(members) == 0:
		return nil, errors.New("pki: directory has no members")
	case len(members) > MaxMembers:
		return nil, errTooMany
	}
	seed, err := kdf.NewHashSeed(seed.Bytes())
	if err != nil {
		return nil, err
	}
	d := &Directory{
		members: slices.Clone(members),
		seed:    *seed,
		index:   make(map[[prf.PublicKeySize]byte]onion.PartyID, len(members)),
	}
	suite := members[0].Suite()
	digest := sha256.New()
	digest.Write(append([]byte("ramson directory v1"), suiteBytes(suite)...))
	digest.Write(binary.BigEndian.AppendUint32(seed.Bytes(), uint32(len(members))))

	onionKeys := make(map[[sha256.Size]byte]int, len(members))
	for i, m := range members {
		switch m.Suite() {
		case 0:
			return nil, fmt.Errorf("pki: %s is missing", name(i))
		case suite:
		default:
			return nil, fmt.Errorf("pki: %s has suite %v, but %s has %v", name(i), m.Suite(), name(0), suite)
		}
		onionKey := m.onionKey.Bytes()
		onionSum := sha256.Sum256(onionKey)
		if first, ok := onionKeys[onionSum]; ok {
			return nil, fmt.Errorf("pki: %s repeats the onion key of %s: "+
				"either may be the copy, since nothing proves who holds an onion key", name(i), name(first))
		}
		if first, ok := d.index[indexKey(m)]; ok {
			return nil, fmt.Errorf("pki: %s repeats the PRF key of %s", name(i), name(int(first)))
		}
		onionKeys[onionSum], d.index[indexKey(m)] = i, onion.PartyID(i)
		digest.Write(onionKey)
		digest.Write(m.prfKey.Bytes())
	}
	digest.Sum(d.digest[:0])
	return d, nil
}

// indexKey is the PRF key without its sign: Y and −Y have the same pairwise keys.
func indexKey(m *Member) [prf.PublicKeySize]byte {
	key := [prf.PublicKeySize]byte(m.prfKey.Bytes())
	key[len(key)-1] &= 0x7f
	return key
}

// Len returns the number of members.
func (d *Directory) Len() int {
	if d == nil {
		return 0
	}
	return len(d.members)
}

// Member returns the member with that ID, or nil if there is none.
func (d *Directory) Member(id onion.PartyID) *Member {
	if uint64(id) >= uint64(d.Len()) {
		return nil
	}
	return d.members[id]
}

// Lookup returns the ID of the member that has both of m's keys.
func (d *Directory) Lookup(m *Member) (id onion.PartyID, ok bool) {
	if m.Suite() == 0 || m.Suite() != d.Suite() {
		return 0, false
	}
	id, ok = d.index[indexKey(m)]
	found := d.Member(id)
	if !ok || !bytes.Equal(found.prfKey.Bytes(), m.prfKey.Bytes()) ||
		!bytes.Equal(found.onionKey.Bytes(), m.onionKey.Bytes()) {
		return 0, false
	}
	return id, true
}

// Suite returns the members' suite.
func (d *Directory) Suite() onion.Suite { return d.Member(0).Suite() }

// HashSeed returns the public seed for the members' pairwise keys.
func (d *Directory) HashSeed() *kdf.HashSeed {
	if d.Len() == 0 {
		return nil
	}
	return new(d.seed)
}

// Digest returns a hash of the suite, the seed and all keys in order. Parties
// whose digests differ accept no onion from each other.
func (d *Directory) Digest() [32]byte {
	if d == nil {
		return [32]byte{}
	}
	return d.digest
}
