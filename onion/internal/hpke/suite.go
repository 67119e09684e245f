// Package hpke is the part of RFC 9180 that onions need, set up for many
// layers at once: base mode, HKDF-SHA-256, one message and one export per
// context. Unlike crypto/hpke it takes its randomness as an argument and gives
// out the keystream, which a sender needs in order to make the filler.
//
// Lengths are the caller's to check: package onion does so before it calls.
package hpke

// A KEM is an identifier from the HPKE registry.
type KEM uint16

// The supported KEMs.
const (
	X25519 KEM = 0x0020
	XWing  KEM = 0x647a
)

// An AEAD is an identifier from the HPKE registry.
type AEAD uint16

// The supported AEADs.
const (
	AES128GCM        AEAD = 0x0001
	AES256GCM        AEAD = 0x0002
	ChaCha20Poly1305 AEAD = 0x0003
)

// TagSize is what every AEAD adds to a plaintext.
const TagSize = 16

const (
	hkdfSHA256 = 0x0001
	nonceSize  = 12
)

// A Suite is a KEM and an AEAD, with HKDF-SHA-256 between them.
type Suite struct {
	KEM  KEM
	AEAD AEAD
}

// id is RFC 9180's suite_id.
func (s Suite) id() string {
	kem, aead := s.KEM, s.AEAD
	return string([]byte{'H', 'P', 'K', 'E', byte(kem >> 8), byte(kem), 0, hkdfSHA256, byte(aead >> 8), byte(aead)})
}

func (a AEAD) keySize() int {
	if a == AES128GCM {
		return 16
	}
	return 32
}
