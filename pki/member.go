package pki

import (
	"errors"
	"slices"

	"github.com/ramson-project/ramson/internal/keytext"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

// A Member is a party's two public keys, with a proof over both that the party
// knows its DDH secret. Without the proof, a corrupt party could publish a key
// made from an honest party's, which the PRF's security argument does not allow.
// Every Member has passed that check. Nothing proves that the party holds the
// onion key: it may have copied another's.
type Member struct {
	onionKey *onion.PublicKey
	prfKey   *prf.PublicKey
	proof    []byte
}

// ParseMember reads a file that holds one member's line, and checks its keys and
// its proof.
func ParseMember(text []byte) (*Member, error) {
	return keytext.Parse(text, keytext.Member, decodeMember)
}

// decodeMember reads suite ‖ onion key ‖ PRF key ‖ proof.
func decodeMember(b []byte) (*Member, error) {
	s, b := cutSuite(b)
	n := len(b) - prf.PublicKeySize - prf.ProofSize
	if n < 0 {
		return nil, errors.New("too short for a member")
	}
	m := &Member{proof: b[n+prf.PublicKeySize:]}
	var err error
	if m.onionKey, err = onion.NewPublicKey(s, b[:n]); err != nil {
		return nil, err
	}
	if m.prfKey, err = prf.NewPublicKey(b[n : n+prf.PublicKeySize]); err != nil {
		return nil, err
	}
	if err := m.prfKey.Verify(m.proofContext(), m.proof); err != nil {
		return nil, err
	}
	return m, nil
}

// payload is what decodeMember reads.
func (m *Member) payload() []byte { return slices.Concat(m.proofContext(), m.prfKey.Bytes(), m.proof) }

// proofContext leaves out the PRF key, which every proof covers.
func (m *Member) proofContext() []byte {
	return append(suiteBytes(m.Suite()), m.onionKey.Bytes()...)
}

// Suite returns the suite of the member's onion key, or 0 for a nil or zero
// Member.
func (m *Member) Suite() onion.Suite { return m.OnionKey().Suite() }

// OnionKey returns the key for onions that pass through the member.
func (m *Member) OnionKey() *onion.PublicKey {
	if m == nil {
		return nil
	}
	return m.onionKey
}

// PRFKey returns the member's DDH key.
func (m *Member) PRFKey() *prf.PublicKey {
	if m == nil {
		return nil
	}
	return m.prfKey
}

// String returns the line that [ParseMember] reads, or "" for a nil or zero
// Member.
func (m *Member) String() string {
	if m.Suite() == 0 {
		return ""
	}
	return string(m.appendText(nil))
}

// MarshalText returns [Member.String].
func (m Member) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText is [ParseMember], except that empty text gives the zero Member.
func (m *Member) UnmarshalText(text []byte) error { return keytext.Unmarshal(m, text, ParseMember) }

func (m *Member) appendText(b []byte) []byte { return keytext.Member.Append(b, m.payload()) }
