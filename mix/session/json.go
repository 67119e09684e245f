package session

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/ramson-project/ramson/pki"
)

// storedSpec has pointers where zero is a value, so that a lost key shows.
type storedSpec struct {
	Protocol    string
	Params      json.RawMessage
	MessageSize *int
	Number      *uint64
	Start       time.Time
	Round       string
	Directory   *pki.Directory
}

// MarshalJSON writes a valid Spec, with the protocol's name and the whole
// directory. docs/format.md has the keys.
func (s Spec) MarshalJSON() ([]byte, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	profile, _ := s.profile()
	name := profile.Name
	params, err := json.Marshal(s.Protocol)
	if err != nil {
		return nil, err
	}
	if _, err := loaders[name](params); err != nil {
		return nil, fmt.Errorf("session: these Params would not load again: %w", err)
	}
	return json.Marshal(storedSpec{name, params, &s.MessageSize, &s.Number, s.Start.UTC(), s.Round.String(), s.Directory})
}

// UnmarshalJSON reads a valid Spec. A missing or unknown key is an error, which
// leaves s as it was.
func (s *Spec) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil // as encoding/json asks
	}
	var stored storedSpec
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&stored); err != nil {
		return fmt.Errorf("session: cannot read the Spec: %w", err)
	}
	load := loaders[stored.Protocol]
	if load == nil {
		return fmt.Errorf("session: Protocol is %.20q, must be direct, noisy, active, passive or padded", stored.Protocol)
	}
	if stored.Params == nil || stored.MessageSize == nil || stored.Number == nil {
		return errors.New("session: the Spec lacks one of Params, MessageSize and Number")
	}
	spec := Spec{Directory: stored.Directory, MessageSize: *stored.MessageSize, Number: *stored.Number, Start: stored.Start}
	var err error
	if spec.Protocol, err = load(stored.Params); err != nil {
		return fmt.Errorf("session: cannot read the Params of %s: %w", stored.Protocol, err)
	}
	if spec.Round, err = time.ParseDuration(stored.Round); err != nil {
		return fmt.Errorf(`session: Round is %.20q, must be a duration like "2s"`, stored.Round)
	}
	if err := spec.Validate(); err != nil {
		return err
	}
	*s = spec
	return nil
}
