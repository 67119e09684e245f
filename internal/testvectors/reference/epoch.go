package reference

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
)

func (d Directory) epochContext(epoch uint64, body []byte) []byte {
	return slices.Concat([]byte("ramson epoch v1"), d.Digest(), u64(epoch), body)
}

// Announce returns an announcement with proofs by the two private PRF keys.
func (d Directory) Announce(epoch uint64, owner uint32, fresh Member, ownerKey, freshKey []byte) []byte {
	body := append(u32(owner), fresh.payload()...)
	context := d.epochContext(epoch, body)
	return slices.Concat(body, Prove(ownerKey, context), Prove(freshKey, context))
}

// Epoch returns the roster that a list gives, each place's owner, and for each
// entry the rule that it breaks, if any. The caller checks the quorum.
func (d Directory) Epoch(epoch uint64, list [][]byte) (roster Directory, owners []uint32, faults []error) {
	checked, taken := map[string]bool{}, map[uint32]Member{}
	take := func(a []byte) error {
		switch {
		case len(a) != 230+len(d.Members[0].OnionKey):
			return errors.New("wrong length")
		case checked[string(a)]:
			return errors.New("copy")
		case len(checked) == 4*len(d.Members)+1024:
			return errors.New("past the limit")
		}
		checked[string(a)] = true
		owner, body, proofs := binary.BigEndian.Uint32(a), a[:len(a)-128], a[len(a)-128:]
		if owner >= uint32(len(d.Members)) {
			return errors.New("unknown owner")
		}
		if Verify(d.Members[owner].PRFKey, d.epochContext(epoch, body), proofs[:64]) != nil {
			return errors.New("bad owner proof")
		}
		fresh, err := decodeMember(body[4:])
		if err != nil || fresh.Suite != d.Members[0].Suite {
			return errors.New("bad member")
		}
		if Verify(fresh.PRFKey, d.epochContext(epoch, body), proofs[64:]) != nil {
			return errors.New("bad fresh proof")
		}
		if _, ok := taken[owner]; ok {
			return errors.New("repeated owner")
		}
		err = Directory{d.HashSeed, append(slices.Collect(maps.Values(taken)), fresh)}.Check()
		if err == nil {
			taken[owner] = fresh
		}
		return err
	}
	for _, a := range list {
		faults = append(faults, take(a))
	}
	roster.HashSeed, owners = d.HashSeed, slices.Sorted(maps.Keys(taken))
	for _, owner := range owners {
		roster.Members = append(roster.Members, taken[owner])
	}
	return roster, owners, faults
}
