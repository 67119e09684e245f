package prf

import (
	"bytes"
	"crypto/sha512"
	"errors"
	"slices"

	"filippo.io/edwards25519"
)

// ProofSize is the length of a proof of possession.
const ProofSize = 64

var errProof = errors.New("prf: proof of possession does not verify")

// Prove returns a Schnorr proof R ‖ s that its maker knows k, bound to context.
// It is deterministic, so a bad random source cannot give k away.
//
// A proof is a signature on its context, and package pki signs announcements with
// it. Never prove a context that someone else chose.
func (k *PrivateKey) Prove(context []byte) ([]byte, error) {
	if k.Public().missing() {
		return nil, errNoKey
	}
	r := hashToScalar("ramson proof nonce v1", k.Bytes(), context)
	commitment := new(edwards25519.Point).ScalarBaseMult(r).Bytes()
	c := k.public.challenge(commitment, context)
	return slices.Concat(commitment, c.MultiplyAdd(c, k.x.Get(), r).Bytes()), nil
}

// Verify returns nil if proof was made by k's private key for context.
func (k *PublicKey) Verify(context, proof []byte) error {
	if k.missing() {
		return errNoKey
	}
	if len(proof) != ProofSize {
		return errProof
	}
	commitment := proof[:32]
	s, err := new(edwards25519.Scalar).SetCanonicalBytes(proof[32:])
	if err != nil {
		return errProof
	}
	c := k.challenge(commitment, context)
	want := new(edwards25519.Point).VarTimeDoubleScalarBaseMult(c.Negate(c), &k.point, s)
	if !bytes.Equal(want.Bytes(), commitment) {
		return errProof
	}
	return nil
}

func (k *PublicKey) challenge(commitment, context []byte) *edwards25519.Scalar {
	return hashToScalar("ramson proof v1", commitment, k.encoded, context)
}

// hashToScalar needs no lengths: only the last part varies in size.
func hashToScalar(label string, parts ...[]byte) *edwards25519.Scalar {
	return reduce(sha512.Sum512(append([]byte(label), slices.Concat(parts...)...)))
}
