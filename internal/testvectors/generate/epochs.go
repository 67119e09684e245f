package main

import (
	"fmt"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

const epoch = 1<<63 + 2026

// posts returns a base of three, and each member's announcement.
func posts(suite uint16) (base reference.Directory, posts []tv.Announcement) {
	ids, base := network("epochs", suite, 3)
	for i, id := range ids {
		name := fmt.Sprint("member ", i)
		fresh := reference.NewIdentity(suite, stream(name).Bytes(32))
		a := tv.Announcement{Case: tv.Valid(name), OwnerSecret: id.Secret, FreshSecret: fresh.Secret}
		a.Bytes = base.Announce(epoch, uint32(i), fresh.Member, id.PRFPrivate, fresh.PRFPrivate)
		posts = append(posts, a)
	}
	return base, posts
}

func epochs() (cases []tv.Epoch) {
	add := func(c tv.Case, base reference.Directory, junk int, list ...tv.Announcement) {
		text := string(directory(base.Lines()).Text())
		e := tv.Epoch{Case: c, Base: text, Epoch: epoch, Quorum: 2, Junk: junk, Announcements: list}
		if c.IsValid() { // the tests check the outcome
			roster, owners, _ := base.Epoch(epoch, e.List())
			e.Owners, e.Digest = owners, roster.Digest()
		}
		cases = append(cases, e)
	}
	for _, suite := range suites {
		base, good := posts(suite)
		add(tv.Valid(fmt.Sprintf("suite %d: member 1 is absent", suite)), base, 0, good[2], good[0])
	}

	base, good := posts(1)
	bad := func(name, reason string, b []byte) tv.Announcement {
		return tv.Announcement{Case: tv.Invalid(name, reason), Bytes: b}
	}
	copied, short := bad("member 0 again", "copy", good[0].Bytes), bad("cut short", "wrong length", good[1].Bytes[:261])
	add(tv.Invalid("one member twice", "under the quorum"), base, 0, good[0], copied)
	add(tv.Valid("the last entry that is checked"), base, 4*3+1024-2,
		good[0], copied, short, good[1], bad("member 2", "past the limit", good[2].Bytes))

	// Member 1 is corrupt. It even has member 0's fresh secret.
	own := reference.NewIdentity(1, good[1].OwnerSecret).PRFPrivate
	fresh, victim := reference.NewIdentity(1, good[1].FreshSecret), reference.NewIdentity(1, good[0].FreshSecret)
	signed := func(m reference.Member, key []byte) []byte { return base.Announce(epoch, 1, m, own, key) }
	assembled := func(onionKey, key []byte) []byte { return signed(reference.NewMember(1, onionKey, key), key) }
	chacha, unproved := reference.NewIdentity(2, fresh.Secret), fresh.Member
	unproved.Proof = victim.Proof
	otherBase := reference.Directory{HashSeed: base.HashSeed, Members: base.Members[:2]}
	add(tv.Valid("a hostile list"), base, 0,
		bad("a byte long", "wrong length", append(signed(fresh.Member, fresh.PRFPrivate), 0)),
		bad("as member 3", "unknown owner", base.Announce(epoch, 3, fresh.Member, own, fresh.PRFPrivate)),
		bad("as member 0", "bad owner proof", base.Announce(epoch, 0, fresh.Member, own, fresh.PRFPrivate)),
		bad("for the epoch before", "bad owner proof", base.Announce(epoch-1, 1, fresh.Member, own, fresh.PRFPrivate)),
		bad("for another base", "bad owner proof", otherBase.Announce(epoch, 1, fresh.Member, own, fresh.PRFPrivate)),
		bad("in suite 2", "bad member", signed(chacha.Member, chacha.PRFPrivate)),
		bad("with another member's proof", "bad member", signed(unproved, fresh.PRFPrivate)),
		bad("member 0's keys, without their secret", "bad fresh proof", signed(victim.Member, own)),
		good[0],
		bad("member 0's onion key", "repeated key", assembled(victim.OnionKey, fresh.PRFPrivate)),
		bad("member 0's PRF key, negated", "repeated key", assembled(fresh.OnionKey, negate(victim.PRFPrivate))),
		good[1],
		bad("member 1 with other keys", "repeated owner", assembled(little(9), little(2))))
	return cases
}
