package prf

import "github.com/ramson-project/ramson/internal/keytext"

// MarshalText returns one line with the key and a checksum, or empty text for
// the zero key.
func (k PublicKey) MarshalText() ([]byte, error) {
	if k.missing() {
		return nil, nil
	}
	return keytext.PRFKey.Append(nil, k.encoded), nil
}

// UnmarshalText reads what MarshalText writes, and checks it as [NewPublicKey]
// does. It overwrites k, so k must not be in use, nor part of a [PrivateKey].
func (k *PublicKey) UnmarshalText(text []byte) error {
	return keytext.Unmarshal(k, text, func(text []byte) (*PublicKey, error) {
		return keytext.Parse(text, keytext.PRFKey, NewPublicKey)
	})
}
