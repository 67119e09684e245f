package pki

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"

	"filippo.io/edwards25519"

	"github.com/ramson-project/ramson/internal/keytext"
	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

// SecretSize is the length of the secret that an [Identity] comes from.
const SecretSize = 32

var (
	errNoIdentity   = errors.New("pki: identity is missing")
	errZeroIdentity = fmt.Errorf("%w: it is a zero Identity, as after loading one from JSON, "+
		"where secrets marshal as nothing: store its SecretText, and load that with ParseIdentity", errNoIdentity)
)

// An Identity is a party's onion key and PRF key, both derived from one secret.
// Printing, logging or marshalling one shows nothing secret: only
// [Identity.SecretText] does.
type Identity struct {
	secret   secret.Box[[SecretSize]byte]
	onionKey *onion.PrivateKey
	prfKey   *prf.PrivateKey
	public   *Member
}

// Generate makes a new identity.
func Generate(s onion.Suite) (*Identity, error) {
	var b [SecretSize]byte
	rand.Read(b[:])
	return NewIdentity(s, b[:])
}

// NewIdentity derives an identity from [SecretSize] uniformly random bytes.
func NewIdentity(s onion.Suite, b []byte) (*Identity, error) {
	if len(b) != SecretSize {
		return nil, fmt.Errorf("pki: secret has %d bytes, want %d", len(b), SecretSize)
	}
	// The suite goes in, so that a secret has unrelated keys in two suites.
	suiteID := "ramson identity v1" + string(suiteBytes(s))
	prk := kdf.LabeledExtract(suiteID, nil, "secret", b)
	var onionKey [32]byte
	var wide [64]byte
	// These three fail only on other lengths.
	kdf.LabeledExpand(onionKey[:], suiteID, prk, "onion key", nil)
	kdf.LabeledExpand(wide[:], suiteID, prk, "prf key", nil)
	x, _ := new(edwards25519.Scalar).SetUniformBytes(wide[:])

	id := &Identity{secret: secret.Hide(new([SecretSize]byte(b)))}
	var err error
	if id.onionKey, err = onion.NewPrivateKey(s, onionKey[:]); err != nil {
		return nil, err
	}
	if id.prfKey, err = prf.NewPrivateKey(x.Bytes()); err != nil {
		return nil, err
	}
	id.public = &Member{onionKey: id.onionKey.Public(), prfKey: id.prfKey.Public()}
	if id.public.proof, err = id.prfKey.Prove(id.public.proofContext()); err != nil {
		return nil, err
	}
	return id, nil
}

// ParseIdentity reads a file that holds one [Identity.SecretText].
func ParseIdentity(text []byte) (*Identity, error) {
	return keytext.Parse(text, keytext.Identity, func(b []byte) (*Identity, error) {
		s, b := cutSuite(b)
		return NewIdentity(s, b)
	})
}

// SecretText returns the line that [ParseIdentity] reads, or nil for a nil or
// zero Identity. It is not encrypted: store it where only its owner can read.
func (id *Identity) SecretText() []byte {
	if id.Public() == nil {
		return nil
	}
	return keytext.Identity.Append(nil, suiteBytes(id.public.Suite()), id.secret.Get()[:])
}

// Public returns what the party publishes, or nil for a nil or zero Identity.
func (id *Identity) Public() *Member {
	if id == nil {
		return nil
	}
	return id.public
}

// OnionKey returns the key that peels the party's onions.
func (id *Identity) OnionKey() *onion.PrivateKey {
	if id == nil {
		return nil
	}
	return id.onionKey
}

// PRFKey returns the party's DDH key.
func (id *Identity) PRFKey() *prf.PrivateKey {
	if id == nil {
		return nil
	}
	return id.prfKey
}

func suiteBytes(s onion.Suite) []byte { return binary.BigEndian.AppendUint16(nil, uint16(s)) }

// cutSuite splits a payload after its suite, which is 0 if it has none.
func cutSuite(b []byte) (onion.Suite, []byte) {
	if len(b) < 2 {
		return 0, nil
	}
	return onion.Suite(binary.BigEndian.Uint16(b)), b[2:]
}
