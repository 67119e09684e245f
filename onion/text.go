package onion

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"strconv"
	"strings"

	"github.com/ramson-project/ramson/internal/keytext"
)

// MarshalText returns one line with the key's suite, its bytes and a checksum,
// or empty text for the zero key.
func (k PublicKey) MarshalText() ([]byte, error) {
	if k.Suite() == 0 {
		return nil, nil
	}
	return keytext.OnionKey.Append(nil, binary.BigEndian.AppendUint16(nil, uint16(k.Suite())), k.Bytes()), nil
}

// UnmarshalText reads what MarshalText writes, and checks it as [NewPublicKey]
// does. It overwrites k, so k must not be in use, nor part of a [PrivateKey].
func (k *PublicKey) UnmarshalText(text []byte) error {
	return keytext.Unmarshal(k, text, func(text []byte) (*PublicKey, error) {
		return keytext.Parse(text, keytext.OnionKey, decodePublicKey)
	})
}

// decodePublicKey reads suite ‖ key.
func decodePublicKey(b []byte) (*PublicKey, error) {
	if len(b) < 2 {
		return nil, errors.New("too short for a key")
	}
	return NewPublicKey(Suite(binary.BigEndian.Uint16(b)), b[2:])
}

// MarshalText returns the suite's name, or its number if it has none.
func (s Suite) MarshalText() ([]byte, error) {
	if s.check() != nil {
		return s.MarshalJSON()
	}
	return []byte(s.String()), nil
}

// UnmarshalText reads what [ParseSuite] does, and any other number that a Suite
// can hold, so that an unset or unknown one loads as it was stored.
// [Params.Validate] refuses those.
func (s *Suite) UnmarshalText(text []byte) error {
	return keytext.Unmarshal(s, text, func(text []byte) (*Suite, error) {
		name := strings.TrimSpace(string(text))
		if n, err := strconv.ParseUint(name, 10, 16); err == nil {
			return new(Suite(n)), nil
		}
		suite, err := ParseSuite(name)
		return &suite, err
	})
}

// MarshalJSON returns the suite's number, which every version of this package
// can load.
func (s Suite) MarshalJSON() ([]byte, error) { return strconv.AppendUint(nil, uint64(s), 10), nil }

// UnmarshalJSON reads a number, or a string as [Suite.UnmarshalText] does.
func (s *Suite) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var name string
	if json.Unmarshal(data, &name) == nil {
		data = []byte(name)
	}
	return s.UnmarshalText(data)
}
