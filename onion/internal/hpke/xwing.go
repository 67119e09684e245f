package hpke

import (
	"crypto/sha3"

	"github.com/cloudflare/circl/kem/mlkem/mlkem768"
)

// This file is X-Wing (draft-connolly-cfrg-xwing-kem), put together from circl's
// ML-KEM-768 and our X25519, since circl's own has no way to batch the latter.
// Public keys, encapsulated keys and seeds all have the ML-KEM part first, and
// end in 32 bytes for X25519.
const (
	xwingPublicKeySize = mlkem768.PublicKeySize + 32
	xwingEncSize       = mlkem768.CiphertextSize + 32
	xwingSeedSize      = mlkem768.EncapsulationSeedSize + 32
)

// expandXWing derives both private keys from sk's bytes, and writes the ML-KEM
// part of the public key.
func (sk *PrivateKey) expandXWing(public []byte) {
	seeds := sha3.SumSHAKE256(sk.bytes[:], mlkem768.KeySeedSize+32)
	var pk *mlkem768.PublicKey
	pk, sk.mlkem = mlkem768.NewKeyFromSeed(seeds[:mlkem768.KeySeedSize])
	pk.Pack(public[:mlkem768.PublicKeySize])
	clearUpper()
	sk.scalar = *last32(seeds)
}

func unpackMLKEM(public []byte) (*mlkem768.PublicKey, error) {
	defer clearUpper()
	pk := new(mlkem768.PublicKey)
	return pk, pk.Unpack(public[:mlkem768.PublicKeySize])
}

// encapXWing writes the ML-KEM part of enc, and turns the Diffie–Hellman result
// for its other part into the shared secret, in place.
func encapXWing(dh *[32]byte, enc []byte, key *PublicKey, seed []byte) {
	var secret [mlkem768.SharedKeySize]byte
	must(key.mlkem()).EncapsulateTo(enc[:mlkem768.CiphertextSize], secret[:], seed[:mlkem768.EncapsulationSeedSize])
	clearUpper()
	combine(dh, &secret, enc, key)
}

// decapXWing turns the Diffie–Hellman result for enc into the shared secret, in
// place. X-Wing refuses no enc, not even one of low order.
func decapXWing(dh *[32]byte, enc []byte, key *PrivateKey) {
	var secret [mlkem768.SharedKeySize]byte
	key.mlkem.DecapsulateTo(secret[:], enc[:mlkem768.CiphertextSize])
	clearUpper()
	combine(dh, &secret, enc, key.public)
}

func combine(dh, mlkemSecret *[32]byte, enc []byte, key *PublicKey) {
	const label = `\.//^\`
	b := make([]byte, 0, 4*32+len(label))
	for _, part := range []*[32]byte{mlkemSecret, dh, last32(enc), last32(key.bytes)} {
		b = append(b, part[:]...)
	}
	*dh = sha3.Sum256(append(b, label...))
}
