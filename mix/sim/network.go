package sim

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/ramson-project/ramson/internal/parallel"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A Network is a set of parties with their keys. It is safe for concurrent use.
type Network struct {
	seed       uint64
	identities []*pki.Identity
	directory  *pki.Directory
	pairwise   []func() (*pki.PairwiseKeys, error) // nil above maxCached parties
}

// maxCached is the largest network that keeps its N² pairwise keys between
// sessions.
const maxCached = 512

// NewNetwork derives the parties' identities and their directory from seed.
func NewNetwork(parties int, suite onion.Suite, seed uint64) (*Network, error) {
	if err := checkParties(parties); err != nil {
		return nil, err
	}
	n := &Network{seed: seed, identities: make([]*pki.Identity, parties)}
	members := make([]*pki.Member, parties)
	err := parallel.For(0, parties, func(i int) (err error) {
		secret := n.derive("identity", 0, i)
		n.identities[i], err = pki.NewIdentity(suite, secret[:])
		members[i] = n.identities[i].Public()
		return err
	})
	if err != nil {
		return nil, err
	}
	a, b := n.derive("hash seed", 0, 0), n.derive("hash seed", 0, 1)
	a[31], b[31] = a[31]&0x7f, b[31]&0x7f
	hashSeed, err := kdf.NewHashSeed(append(a[:], b[:]...))
	if err != nil {
		return nil, err
	}
	if n.directory, err = pki.NewDirectoryWithSeed(members, hashSeed); err != nil {
		return nil, err
	}
	if parties <= maxCached {
		for _, id := range n.identities {
			derive := func() (*pki.PairwiseKeys, error) { return id.PairwiseKeys(n.directory) }
			n.pairwise = append(n.pairwise, sync.OnceValues(derive))
		}
	}
	return n, nil
}

func checkParties(parties int) error {
	if err := engine.CheckParties(parties); err != nil {
		return fmt.Errorf("sim: %w", err)
	}
	return nil
}

// Directory returns the parties' public keys.
func (n *Network) Directory() *pki.Directory {
	if n == nil {
		return nil
	}
	return n.directory
}

func (n *Network) derive(purpose string, session uint64, index int) [32]byte {
	b := []byte("ramson sim v1 " + purpose)
	for _, v := range []uint64{n.seed, session, uint64(index)} {
		b = binary.BigEndian.AppendUint64(b, v)
	}
	return sha256.Sum256(b)
}
