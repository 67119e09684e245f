package kdf

import "github.com/ramson-project/ramson/internal/keytext"

// MarshalText returns one line with the seed and a checksum, or empty text for
// the zero HashSeed.
func (s HashSeed) MarshalText() ([]byte, error) {
	if s.check() != nil {
		return nil, nil
	}
	return keytext.HashSeed.Append(nil, s.Bytes()), nil
}

// UnmarshalText reads what MarshalText writes, and checks it as [NewHashSeed]
// does. It overwrites s, so s must not be in use.
func (s *HashSeed) UnmarshalText(text []byte) error {
	return keytext.Unmarshal(s, text, func(text []byte) (*HashSeed, error) {
		return keytext.Parse(text, keytext.HashSeed, NewHashSeed)
	})
}
