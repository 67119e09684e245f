package session

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/ramson-project/ramson/internal/strictjson"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/pki"
)

// ours has this module's protocols, by the names in their profiles.
var ours = map[string]reflect.Type{
	"active":  reflect.TypeFor[active.Params](),
	"direct":  reflect.TypeFor[direct.Params](),
	"noisy":   reflect.TypeFor[noisy.Params](),
	"padded":  reflect.TypeFor[padded.Params](),
	"passive": reflect.TypeFor[passive.Params](),
}

// isImporters reports whether a name is one that no release will take.
func isImporters(name string) bool { return strings.Contains(name, ".") }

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
	profile, err := s.profile()
	if err != nil {
		return nil, err
	}
	paramsType := reflect.Indirect(reflect.ValueOf(s.Protocol)).Type()
	if ours[profile.Name] != paramsType && !isImporters(profile.Name) {
		return nil, fmt.Errorf(`session: the Profile of %T has the Name %q, which needs a dot, as in "example.com/x"`,
			s.Protocol, profile.Name)
	}
	params, err := json.Marshal(s.Protocol)
	if err != nil {
		return nil, err
	}
	if err := s.checkReload(profile, paramsType, params); err != nil {
		return nil, fmt.Errorf("session: these Params would not load again: %w", err)
	}
	return json.Marshal(storedSpec{
		profile.Name, params, &s.MessageSize, &s.Number, s.Start.UTC(), s.Round.String(), s.Directory,
	})
}

// checkReload finds a parameter that JSON leaves out, such as an unexported field.
func (s Spec) checkReload(profile mix.Profile, paramsType reflect.Type, params []byte) error {
	if err := strictjson.Check(params); err != nil {
		return err
	}
	loaded, err := loadParams(paramsType, params)
	if err != nil {
		return err
	}
	s.Protocol = loaded.Interface().(mix.Protocol)
	again, err := s.profile()
	if err == nil && (again.Name != profile.Name || !bytes.Equal(again.Encoding, profile.Encoding)) {
		return errors.New("they load with another Name or Encoding")
	}
	return err
}

// UnmarshalJSON reads a valid Spec. A missing, unknown or repeated key is an error,
// which leaves s as it was.
//
// To read a protocol that is not from this module, first set s.Protocol to a pointer
// of its type. That pointer stays, and gets the parameters.
func (s *Spec) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil // as encoding/json asks
	}
	stored, err := readStored(data)
	if err != nil {
		return fmt.Errorf("session: cannot read the Spec: %w", err)
	}
	paramsType, isOurs := ours[stored.Protocol]
	given := reflect.ValueOf(s.Protocol)
	if isImporters(stored.Protocol) && given.Kind() == reflect.Pointer && !given.IsNil() {
		paramsType = given.Type().Elem()
	} else if !isOurs {
		return fmt.Errorf("session: Protocol is %.40q, must be one of %s; or first point Protocol at its type",
			stored.Protocol, strings.Join(slices.Sorted(maps.Keys(ours)), ", "))
	}
	if stored.Params == nil || stored.MessageSize == nil || stored.Number == nil {
		return errors.New("session: the Spec lacks one of Params, MessageSize and Number")
	}
	params, err := loadParams(paramsType, stored.Params)
	if err != nil {
		return fmt.Errorf("session: cannot read the Params of %.40s: %w", stored.Protocol, err)
	}
	round, err := time.ParseDuration(stored.Round)
	if err != nil {
		return fmt.Errorf(`session: Round is %.20q, must be a duration like "2s"`, stored.Round)
	}
	spec := Spec{stored.Directory, nil, *stored.MessageSize, *stored.Number, stored.Start, round}
	spec.Protocol = params.Interface().(mix.Protocol)
	profile, err := spec.profile()
	if err != nil {
		return err
	}
	if profile.Name != stored.Protocol {
		return fmt.Errorf("session: Protocol is %.40q, but a %T is %q", stored.Protocol, spec.Protocol, profile.Name)
	}
	if isOurs {
		spec.Protocol = params.Elem().Interface().(mix.Protocol)
	} else {
		given.Elem().Set(params.Elem())
		spec.Protocol = s.Protocol
	}
	*s = spec
	return nil
}

func readStored(data []byte) (stored storedSpec, err error) {
	if err := strictjson.Check(data); err != nil {
		return stored, err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&stored)
	return stored, err
}

// loadParams returns a pointer to new Params. It wants just the keys that they write:
// a lost or misspelt Threshold must not load as 0. A strict decoder would not reach
// into a type that decodes itself.
func loadParams(paramsType reflect.Type, data json.RawMessage) (reflect.Value, error) {
	params := reflect.New(paramsType)
	if err := json.Unmarshal(data, params.Interface()); err != nil {
		return params, err
	}
	written, err := json.Marshal(params.Interface())
	if err != nil {
		return params, err
	}
	var given, loaded any
	err = errors.Join(json.Unmarshal(data, &given), json.Unmarshal(written, &loaded))
	if err != nil || !reflect.DeepEqual(given, loaded) {
		return params, fmt.Errorf("a key is missing or unknown, since they load as %.200s", written)
	}
	return params, nil
}
