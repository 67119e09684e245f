package engine

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/pki"
)

// sessionDigest covers all that the parties must agree on, except the onion's
// Params, which every layer is bound to already.
func sessionDigest(c mix.Config, p mix.Profile) [32]byte {
	return sha256.Sum256(AppendSession([]byte("ramson session v1"), p, c.Directory, c.Session))
}

// AppendSession appends a protocol with its parameters, a directory and a number.
func AppendSession(b []byte, p mix.Profile, d *pki.Directory, number uint64) []byte {
	directory := d.Digest()
	b = AppendBytes(b, []byte(p.Name))
	b = AppendBytes(b, p.Encoding)
	b = append(b, directory[:]...)
	return binary.BigEndian.AppendUint64(b, number)
}

// Context binds a layer to this session and one round of it. An onion that is
// delayed or replayed in another round is then just invalid, so tags need to be
// remembered for one round only.
func (e *Engine) Context(round int) []byte {
	return AppendUint32s(append(make([]byte, 0, len(e.digest)+4), e.digest[:]...), round)
}

// AppendUint32s appends each value as four bytes, big-endian.
func AppendUint32s[T ~int | ~uint32](b []byte, values ...T) []byte {
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, uint32(v))
	}
	return b
}

// AppendBytes appends a field after its length.
func AppendBytes(b, field []byte) []byte { return append(AppendUint32s(b, len(field)), field...) }
