// Package testvectors describes and reads the JSON vectors in testdata, which
// README.md documents for other languages.
//
// Its own tests check the vectors with package reference, and import nothing of
// the library. The command in generate writes them with the library, and its
// tests hold the library against the stored files.
package testvectors

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

//go:generate go run ./generate .

// Version is that of the JSON layout.
const Version = 1

// A File is a JSON file of cases of one type.
type File[T any] struct{ Name, Description string }

// The files.
var (
	Forms            = File[Form]{"onion_form.json", "Onions formed from given randomness, and peeled at every hop."}
	Peels            = File[Peel]{"onion_peel.json", "Single layers: each kind of invalid onion, and odd but valid ones."}
	Digests          = File[Digest]{"onion_digest.json", "One hash of many seeded onions at every hop."}
	PublicKeys       = File[PublicKey]{"public_keys.json", "Public keys to accept and to refuse."}
	Hashes           = File[Hash]{"universal_hash.json", "The universal hash, and seeds to refuse."}
	Pairs            = File[Pair]{"pairwise.json", "Pairwise keys, and the PRF's outputs under them."}
	Proofs           = File[Proof]{"proofs.json", "Proofs of possession to make, and to refuse."}
	Schedules        = File[Schedule]{"checkpoints.json", "Checkpoint schedules."}
	Identities       = File[Identity]{"identities.json", "All that is derived from an identity's secret."}
	Texts            = File[Text]{"text_files.json", "Identity, member and directory files to read, and to refuse."}
	Epochs           = File[Epoch]{"epochs.json", "Lists of announcements, and the rosters that they give."}
	Transcripts      = File[Transcript]{"transcripts.json", "Whole sessions of each protocol, under attack."}
	NoisyTranscripts = File[Transcript]{"transcripts_noisy.json", "Whole sessions of the protocol noisy, under attack."}

	DirectTranscripts    = File[Transcript]{"transcripts_direct.json", "Whole sessions of the protocol direct."}
	CollectorTranscripts = File[Transcript]{"transcripts_collector.json", "Whole sessions of passive with a collector."}
)

type contents[T any] struct {
	Version     int    `json:"version"`
	Description string `json:"description"`
	Cases       []T    `json:"cases"`
}

// Load reads the file's cases from a folder.
func (f File[T]) Load(dir string) ([]T, error) {
	data, err := os.ReadFile(filepath.Join(dir, f.Name))
	if err != nil {
		return nil, err
	}
	var c contents[T]
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	if c.Version != Version || len(c.Cases) == 0 {
		return nil, fmt.Errorf("%s: version %d with %d cases, want version %d with some", f.Name, c.Version, len(c.Cases), Version)
	}
	return c.Cases, nil
}

// Save writes the file to a folder.
func (f File[T]) Save(dir string, cases []T) error {
	data, err := json.MarshalIndent(contents[T]{Version, f.Description, cases}, "", " ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, f.Name), append(data, '\n'), 0o644)
}

// Hex is bytes that JSON shows in hexadecimal. Empty ones load as nil.
type Hex []byte

// MarshalText implements [encoding.TextMarshaler].
func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

// A Case is what every vector starts with.
type Case struct {
	Name    string `json:"name"`
	Outcome string `json:"outcome"`          // "valid" or "invalid"
	Reason  string `json:"reason,omitempty"` // the rule that an invalid case breaks
}

// Valid returns the start of a case that must be accepted.
func Valid(name string) Case { return Case{Name: name, Outcome: "valid"} }

// Invalid returns the start of a case that must be refused.
func Invalid(name, reason string) Case { return Case{name, "invalid", reason} }

// Header returns c, for code that handles cases of any type.
func (c Case) Header() Case { return c }

// IsValid reports whether the case must be accepted.
func (c Case) IsValid() bool { return c.Outcome == "valid" }
