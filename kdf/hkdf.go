// Package kdf has the two ways in which Ramson derives keys: the labelled
// HKDF-SHA-256 of RFC 9180, section 4, for onion layers and identities, and a
// universal hash, which turns a Diffie–Hellman element into a PRF key.
// [docs/format.md] specifies both.
//
// Everything here is safe for concurrent use, and neither modifies nor keeps
// its inputs.
//
// [docs/format.md]: https://github.com/ramson-project/ramson/blob/main/docs/format.md
package kdf

import (
	"crypto/sha256"
	"fmt"

	"github.com/ramson-project/ramson/internal/mac"
)

const (
	version   = "HPKE-v1"
	maxExpand = 255 * sha256.Size
)

// LabeledExtract returns the pseudorandom key that RFC 9180's function of that
// name extracts from ikm. suiteID separates one use from another.
func LabeledExtract(suiteID string, salt []byte, label string, ikm []byte) [32]byte {
	return mac.Sum(salt, []byte(version), []byte(suiteID), []byte(label), ikm)
}

// LabeledExpand fills out as RFC 9180's function of that name does. It fails
// only if out is longer than HKDF's limit of 8,160 bytes. out must not overlap
// info.
func LabeledExpand(out []byte, suiteID string, prk [32]byte, label string, info []byte) error {
	if len(out) > maxExpand {
		return fmt.Errorf("kdf: %d bytes asked for, the limit is %d", len(out), maxExpand)
	}
	prefix := append(make([]byte, 0, 64), byte(len(out)>>8), byte(len(out)))
	prefix = append(append(append(prefix, version...), suiteID...), label...)
	key := mac.NewKey(prk[:])
	var block [sha256.Size]byte
	var previous []byte
	for counter := byte(1); len(out) > 0; counter++ { // RFC 5869, section 2.3
		block = key.Sum(previous, prefix, info, []byte{counter})
		previous = block[:]
		out = out[copy(out, previous):]
	}
	return nil
}
