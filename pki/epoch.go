package pki

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/ramson-project/ramson/internal/parallel"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

const ownerSize = 4 // an announcement starts with its owner's ID in the base

// Announce makes a fresh identity for one epoch, and an announcement in which id,
// a member of base, vouches for it. The announcement is public: it goes to every
// member's [Directory.Epoch].
//
// Call it once per epoch. Never store the fresh identity, and end the process with
// the epoch: Go does not clear the memory that it frees.
func (id *Identity) Announce(base *Directory, epoch uint64) (fresh *Identity, announcement []byte, err error) {
	owner, err := id.ID(base)
	if err != nil {
		return nil, nil, err
	}
	fresh, err = Generate(base.Suite())
	if err != nil {
		return nil, nil, err
	}
	announcement = binary.BigEndian.AppendUint32(nil, uint32(owner))
	announcement = append(announcement, fresh.public.payload()...)
	context := base.epochContext(epoch, announcement)

	// Without the fresh key's proof, a corrupt member could announce another's
	// fresh keys as its own, and take that member's place.
	for _, signer := range []*Identity{id, fresh} {
		proof, err := signer.prfKey.Prove(context)
		if err != nil {
			return nil, nil, err
		}
		announcement = append(announcement, proof...)
	}
	return fresh, announcement, nil
}

// epochContext cannot pass for a member's context, which starts with a zero byte.
func (d *Directory) epochContext(epoch uint64, body []byte) []byte {
	context := append([]byte("ramson epoch v1"), d.digest[:]...)
	context = binary.BigEndian.AppendUint64(context, epoch)
	return append(context, body...)
}

// Epoch returns the roster of the members of d who have announced keys for that
// epoch. Give it the announcements in the order in which they were posted. It
// skips one that is invalid, or that repeats the owner or a key of one it has taken.
//
// Whoever gathers the announcements need not be trusted, but can leave out honest
// members. So Epoch refuses a roster of fewer than quorum. Plan as if all the
// corrupt members of d were among that many.
//
// To bound its work, Epoch checks only the first 4·d.Len() + 1,024 distinct
// announcements of the right length, on all cores. So give it only this epoch's.
func (d *Directory) Epoch(epoch uint64, quorum int, announcements [][]byte) (*Roster, error) {
	if d.Len() == 0 {
		return nil, errNoDirectory
	}
	if quorum < 1 || quorum > d.Len() {
		return nil, fmt.Errorf("pki: quorum is %d, must be 1 to the directory's %d members", quorum, d.Len())
	}
	candidates, unread := d.candidates(announcements)
	announced := make([]*Member, len(candidates))
	parallel.For(0, len(candidates), func(i int) error {
		announced[i] = d.verifyAnnouncement(epoch, candidates[i])
		return nil
	})

	byOwner := make([]*Member, d.Len())
	onionKeys := make(map[string]bool)
	prfKeys := make(map[[prf.PublicKeySize]byte]bool)
	for i, m := range announced {
		if m == nil {
			continue
		}
		owner, onionKey, prfKey := ownerOf(candidates[i]), string(m.onionKey.Bytes()), indexKey(m)
		if byOwner[owner] == nil && !onionKeys[onionKey] && !prfKeys[prfKey] {
			byOwner[owner], onionKeys[onionKey], prfKeys[prfKey] = m, true, true
		}
	}
	var members []*Member
	var owners []onion.PartyID
	for owner, m := range byOwner {
		if m != nil {
			members, owners = append(members, m), append(owners, onion.PartyID(owner))
		}
	}
	if len(members) < quorum {
		err := fmt.Errorf("pki: %d members have announced keys for epoch %d, under the quorum of %d",
			len(members), epoch, quorum)
		if unread > 0 {
			err = fmt.Errorf("%w: the list is too long, and its last %d entries were not read", err, unread)
		}
		return nil, err
	}
	directory, err := NewDirectoryWithSeed(members, &d.seed)
	if err != nil {
		return nil, err
	}
	directory.ofEpoch = true
	return &Roster{directory, owners}, nil
}

// candidates returns the announcements to verify, and how many entries at the end
// of the list it left unread. Leaving them out is no worse than a board that does.
func (d *Directory) candidates(announcements [][]byte) (candidates [][]byte, unread int) {
	size := ownerSize + len(d.members[0].payload()) + 2*prf.ProofSize
	limit := 4*d.Len() + 1024
	seen := make(map[string]bool)
	for i, a := range announcements {
		if len(candidates) == limit {
			return candidates, len(announcements) - i
		}
		if len(a) == size && !seen[string(a)] {
			seen[string(a)] = true
			candidates = append(candidates, a)
		}
	}
	return candidates, 0
}

func ownerOf(announcement []byte) onion.PartyID {
	return onion.PartyID(binary.BigEndian.Uint32(announcement))
}

// verifyAnnouncement returns a candidate's fresh member, or nil if it is invalid.
func (d *Directory) verifyAnnouncement(epoch uint64, a []byte) *Member {
	n := len(a) - 2*prf.ProofSize
	body, ownerProof, freshProof := a[:n], a[n:n+prf.ProofSize], a[n+prf.ProofSize:]
	context := d.epochContext(epoch, body)
	owner := d.Member(ownerOf(a))
	if owner == nil || owner.prfKey.Verify(context, ownerProof) != nil {
		return nil
	}
	fresh, err := decodeMember(slices.Clone(body[ownerSize:]))
	if err != nil || fresh.Suite() != d.Suite() || fresh.prfKey.Verify(context, freshProof) != nil {
		return nil
	}
	return fresh
}

// A Roster lists the members of a base directory who take part in one epoch. Each
// has a place, its ID in the epoch's directory, which differs from its ID in the
// base once anyone before it is absent. A nil or zero Roster lists no one.
type Roster struct {
	directory *Directory
	owners    []onion.PartyID // by place, and so in rising order
}

// nobody is in no directory, so a caller that ignores ok cannot reach a wrong party.
const nobody onion.PartyID = math.MaxUint32

// Directory returns the directory of the fresh identities, on which the epoch's
// sessions run.
func (r *Roster) Directory() *Directory {
	if r == nil {
		return nil
	}
	return r.directory
}

// Place returns the ID in [Roster.Directory] of a member of the base. If that
// member is not on the roster, ok is false and place is out of range. Then discard
// any message for it and send the others, or a board could see whom it was for.
func (r *Roster) Place(member onion.PartyID) (place onion.PartyID, ok bool) {
	if r == nil {
		return nobody, false
	}
	i, ok := slices.BinarySearch(r.owners, member)
	if !ok {
		return nobody, false
	}
	return onion.PartyID(i), true
}

// Owner returns the ID in the base of the member at a place. If there is no such
// place, ok is false and member is out of range.
func (r *Roster) Owner(place onion.PartyID) (member onion.PartyID, ok bool) {
	if r == nil || uint64(place) >= uint64(len(r.owners)) {
		return nobody, false
	}
	return r.owners[place], true
}
