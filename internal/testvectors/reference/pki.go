package reference

import (
	"cmp"
	"crypto/ecdh"
	"crypto/mlkem"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
)

// A Member is a party's public keys, and the proof over them.
type Member struct {
	Suite                   uint16
	OnionKey, PRFKey, Proof []byte
}

// NewMember returns a member whose proof holds, whatever its onion key.
func NewMember(suite uint16, onionKey, prfPrivate []byte) Member {
	return Member{suite, onionKey, PRFPublicKey(prfPrivate), Prove(prfPrivate, append(u16(suite), onionKey...))}
}

func (m Member) payload() []byte { return slices.Concat(u16(m.Suite), m.OnionKey, m.PRFKey, m.Proof) }

// Line returns the member's text form.
func (m Member) Line() string { return Line(MemberPrefix, m.payload()) }

// An Identity is a secret, and all that is derived from it.
type Identity struct {
	Member
	Secret, OnionPrivate, PRFPrivate []byte
}

// SecretLine returns the identity's text form.
func (id Identity) SecretLine() string {
	return Line(SecretPrefix, append(u16(id.Suite), id.Secret...))
}

// NewIdentity derives the keys of a 32-byte secret in a known suite.
func NewIdentity(suite uint16, secret []byte) Identity {
	label := "ramson identity v1" + string(u16(suite))
	prk := labeledExtract(label, nil, "secret", secret)
	id := Identity{
		Secret:       secret,
		OnionPrivate: labeledExpand(label, prk, "onion key", nil, 32),
		PRFPrivate:   Reduce(labeledExpand(label, prk, "prf key", nil, 64)),
	}
	if suite != 3 {
		id.OnionPrivate[0] &^= 7
		id.OnionPrivate[31] = id.OnionPrivate[31]&^0x80 | 0x40
	}
	id.Member = NewMember(suite, must(NewRelay(Params{Suite: suite}, id.OnionPrivate)).PublicKey(), id.PRFPrivate)
	return id
}

// CheckOnionKey names the rule that a public key breaks, if any.
func CheckOnionKey(suite uint16, key []byte) error {
	if len(key) != suites[suite].publicKey {
		return errors.New("wrong length")
	}
	lattice, u := key[:len(key)-32], key[len(key)-32:]
	if FromLE(u).Cmp(Prime) >= 0 {
		return errors.New("not canonical")
	}
	// Every clamped scalar is a multiple of 8, so any one of them finds these.
	scalar := must(ecdh.X25519().NewPrivateKey(make([]byte, 32)))
	if _, err := scalar.ECDH(must(ecdh.X25519().NewPublicKey(u))); err != nil {
		return errors.New("low order")
	}
	if _, err := mlkem.NewEncapsulationKey768(lattice); suite == 3 && err != nil {
		return errors.New("not canonical")
	}
	return nil
}

func cutSuite(payload []byte) (suite uint16, rest []byte, err error) {
	if len(payload) < 2 {
		return 0, nil, errors.New("wrong length")
	}
	if suite = binary.BigEndian.Uint16(payload); suites[suite].enc == 0 {
		return 0, nil, errors.New("unknown suite")
	}
	return suite, payload[2:], nil
}

// ParseIdentity reads an identity's file.
func ParseIdentity(text []byte) (Identity, error) {
	payload, err := OnePayload(SecretPrefix, text)
	if err != nil {
		return Identity{}, err
	}
	switch suite, secret, err := cutSuite(payload); {
	case err != nil:
		return Identity{}, err
	case len(secret) != 32:
		return Identity{}, errors.New("wrong length")
	default:
		return NewIdentity(suite, secret), nil
	}
}

// ParseMember reads a member's file.
func ParseMember(text []byte) (Member, error) {
	payload, err := OnePayload(MemberPrefix, text)
	if err != nil {
		return Member{}, err
	}
	return decodeMember(payload)
}

func decodeMember(payload []byte) (Member, error) {
	suite, b, err := cutSuite(payload)
	if err != nil {
		return Member{}, err
	}
	n := suites[suite].publicKey
	if len(b) != n+32+64 {
		return Member{}, errors.New("wrong length")
	}
	m := Member{suite, b[:n], b[n : n+32], b[n+32:]}
	if err := cmp.Or(CheckOnionKey(suite, m.OnionKey), CheckPRFKey(m.PRFKey)); err != nil {
		return Member{}, err
	}
	return m, Verify(m.PRFKey, payload[:2+n], m.Proof)
}

// A Directory is a hash seed and the members in order.
type Directory struct {
	HashSeed []byte
	Members  []Member
}

// ParseDirectory reads a directory's file.
func ParseDirectory(text []byte) (Directory, error) {
	payloads, err := Payloads(DirectoryPrefix, MemberPrefix, text)
	if err != nil {
		return Directory{}, err
	}
	d := Directory{HashSeed: payloads[0]}
	for _, payload := range payloads[1:] {
		m, err := decodeMember(payload)
		if err != nil {
			return Directory{}, err
		}
		d.Members = append(d.Members, m)
	}
	return d, d.Check()
}

// Check names the rule that a directory of valid members breaks, if any.
func (d Directory) Check() error {
	if err := CheckHashSeed(d.HashSeed); err != nil {
		return err
	}
	if len(d.Members) == 0 {
		return errors.New("no members")
	}
	for i, m := range d.Members {
		for _, earlier := range d.Members[:i] {
			switch {
			case m.Suite != earlier.Suite:
				return errors.New("mixed suites")
			case slices.Equal(m.OnionKey, earlier.OnionKey), sameUpToSign(m.PRFKey, earlier.PRFKey):
				return errors.New("repeated key")
			}
		}
	}
	return nil
}

func sameUpToSign(a, b []byte) bool { return slices.Equal(a[:31], b[:31]) && a[31]<<1 == b[31]<<1 }

// Lines returns the directory's text form.
func (d Directory) Lines() []string {
	lines := []string{Line(DirectoryPrefix, d.HashSeed)}
	for _, m := range d.Members {
		lines = append(lines, m.Line())
	}
	return lines
}

// Digest returns the directory's digest.
func (d Directory) Digest() []byte {
	b := slices.Concat([]byte("ramson directory v1"), u16(d.Members[0].Suite), d.HashSeed, u32(len(d.Members)))
	for _, m := range d.Members {
		b = slices.Concat(b, m.OnionKey, m.PRFKey)
	}
	sum := sha256.Sum256(b)
	return sum[:]
}
