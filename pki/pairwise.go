package pki

import (
	"errors"
	"slices"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

// PairwiseKeys are the PRF keys that one party shares with every member of one
// directory, itself included. Deriving them takes a scalar multiplication per
// member, so keep them across sessions.
type PairwiseKeys struct {
	owner     onion.PartyID
	directory [32]byte
	keys      []*prf.Key
}

// PairwiseKeys derives id's keys. It must be a member of d.
func (id *Identity) PairwiseKeys(d *Directory) (*PairwiseKeys, error) {
	owner, err := id.ID(d)
	if err != nil {
		return nil, err
	}
	keys := make([]*prf.Key, d.Len())
	for i, m := range d.members {
		if keys[i], err = id.prfKey.Pair(m.prfKey, &d.seed); err != nil {
			return nil, err
		}
	}
	return &PairwiseKeys{owner, d.digest, keys}, nil
}

// ID returns the party's ID in d, or an error if it is not a member.
func (id *Identity) ID(d *Directory) (onion.PartyID, error) {
	self, ok := d.Lookup(id.Public())
	switch {
	case ok:
		return self, nil
	case id == nil:
		return 0, errNoIdentity
	case id.Public() == nil:
		return 0, errZeroIdentity
	case d.Len() == 0:
		return 0, errNoDirectory
	case d.ofEpoch:
		return 0, errors.New("pki: identity is not in the directory of this epoch: " +
			"it is not the fresh one from Announce, or its announcement was left out or skipped")
	}
	return 0, errors.New("pki: identity is not in the directory: " +
		"if its member was appended to the file, see that it starts a line: one that ends up in a comment is skipped")
}

// For returns the keys by peer, if they are those of id in d. Keys from another
// directory would make every checkpoint look missing.
func (k *PairwiseKeys) For(id *Identity, d *Directory) ([]*prf.Key, error) {
	owner, err := id.ID(d)
	if err != nil {
		return nil, err
	}
	if k == nil || k.owner != owner || k.directory != d.digest {
		return nil, errors.New("pki: pairwise keys are not those of this identity in this directory")
	}
	return slices.Clone(k.keys), nil
}
