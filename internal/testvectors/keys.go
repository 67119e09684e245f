package testvectors

import (
	"encoding/binary"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

// A PublicKey is an onion key of a suite, or else a PRF key.
type PublicKey struct {
	Case
	Type       string `json:"type"` // "onion" or "prf"
	Suite      uint16 `json:"suite,omitempty"`
	PrivateKey Hex    `json:"private_key,omitempty"`
	PublicKey  Hex    `json:"public_key"`
}

// A Hash is one value of the universal hash.
type Hash struct {
	Case
	HashSeed Hex `json:"hash_seed"`
	U        Hex `json:"u,omitempty"`
	Output   Hex `json:"output,omitempty"`
}

// A Pair is two parties, and the function that they share.
type Pair struct {
	Case
	HashSeed    Hex    `json:"hash_seed"`
	PrivateKeys [2]Hex `json:"private_keys"`
	PublicKeys  [2]Hex `json:"public_keys"`
	U           Hex    `json:"u"`
	Key         Hex    `json:"key"`
	Evals       []Eval `json:"prf"`
}

// An Eval is one value of the PRF.
type Eval struct {
	Input  Hex `json:"input"`
	Output Hex `json:"output"`
}

// A Proof is a proof of possession.
type Proof struct {
	Case
	PrivateKey Hex `json:"private_key,omitempty"`
	PublicKey  Hex `json:"public_key"`
	Context    Hex `json:"context"`
	Proof      Hex `json:"proof"`
}

// A Schedule is one party's checkpoints.
type Schedule struct {
	Case
	Rounds      int                    `json:"rounds"`
	Checkpoints int                    `json:"checkpoints"`
	Session     uint64                 `json:"session,string"`
	Self        uint32                 `json:"self"`
	Keys        []Hex                  `json:"keys"`
	Slots       int                    `json:"slots"`
	Bound       uint64                 `json:"bound,string"`
	Schedule    []reference.Checkpoint `json:"schedule"`
}

// An Identity is a secret, and what comes from it.
type Identity struct {
	Case
	Suite           uint16 `json:"suite"`
	Secret          Hex    `json:"secret"`
	OnionPrivateKey Hex    `json:"onion_private_key"`
	OnionPublicKey  Hex    `json:"onion_public_key"`
	PRFPrivateKey   Hex    `json:"prf_private_key"`
	PRFPublicKey    Hex    `json:"prf_public_key"`
	SecretLine      string `json:"secret_line"`
	MemberLine      string `json:"member_line"`
}

// A Text is a file that someone saved.
type Text struct {
	Case
	Type      string   `json:"type"` // "identity", "member" or "directory"
	Text      string   `json:"text,omitempty"`
	Bytes     Hex      `json:"bytes,omitempty"`
	FaultLine int      `json:"fault_line,omitempty"`
	Lines     []string `json:"lines,omitempty"`
	Digest    Hex      `json:"digest,omitempty"`
}

// File returns the file's bytes.
func (t Text) File() []byte { return append([]byte(t.Text), t.Bytes...) }

// An Epoch is a list of announcements, and the roster that it gives.
type Epoch struct {
	Case
	Base          string         `json:"base"`
	Epoch         uint64         `json:"epoch,string"`
	Quorum        int            `json:"quorum"`
	Junk          int            `json:"junk,omitempty"`
	Announcements []Announcement `json:"announcements"`
	Owners        []uint32       `json:"owners,omitempty"`
	Digest        Hex            `json:"digest,omitempty"`
}

// An Announcement is valid if it gets its owner on the roster.
type Announcement struct {
	Case
	OwnerSecret Hex `json:"owner_secret,omitempty"`
	FreshSecret Hex `json:"fresh_secret,omitempty"`
	Bytes       Hex `json:"bytes"`
}

// List returns the junk, and then the announcements.
func (e Epoch) List() (list [][]byte) {
	for i := range uint32(e.Junk) {
		list = append(list, append(binary.BigEndian.AppendUint32(nil, ^i), make([]byte, 258)...))
	}
	for _, a := range e.Announcements {
		list = append(list, a.Bytes)
	}
	return list
}
