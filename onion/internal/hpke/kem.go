package hpke

import (
	"crypto/subtle"

	"github.com/cloudflare/circl/kem/xwing"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion/internal/x25519"
)

// EncSize is the length of an encapsulated key, RFC 9180's Nenc.
func (k KEM) EncSize() int {
	if k == XWing {
		return xwing.CiphertextSize
	}
	return 32
}

// SeedSize is how many random bytes one encapsulation takes: the ephemeral
// private key for X25519, and eseed for X-Wing.
func (k KEM) SeedSize() int {
	if k == XWing {
		return xwing.EncapsulationSeedSize
	}
	return 32
}

// encap fills the Enc of each context, and returns the shared secrets.
func (k KEM) encap(cs []Context, keys []*PublicKey, seeds []byte) [][32]byte {
	n := len(cs)
	shared := make([][32]byte, n)
	if k == XWing {
		for i := range cs {
			pk := must(keys[i].xwing())
			pk.EncapsulateTo(cs[i].Enc, shared[i][:], seeds[i*k.SeedSize():][:k.SeedSize()])
		}
		return shared
	}

	work := make([][32]byte, 3*n)
	scalars, recipients, encs := work[:n], work[n:2*n], work[2*n:]
	for i := range cs {
		scalars[i], recipients[i] = [32]byte(seeds[32*i:]), [32]byte(keys[i].bytes)
	}
	x25519.ScalarBaseMult(encs, scalars)
	x25519.ScalarMult(shared, scalars, recipients) // never zero: no PublicKey has low order
	for i := range cs {
		copy(cs[i].Enc, encs[i][:])
	}
	extractAndExpand(shared, encs, recipients)
	return shared
}

// decap returns the shared secret for the Enc of each context, and marks the
// contexts whose Enc must be refused.
func (k KEM) decap(cs []Context, key *PrivateKey) [][32]byte {
	n := len(cs)
	shared := make([][32]byte, n)
	if k == XWing {
		for i := range cs {
			key.xwing.DecapsulateTo(shared[i][:], cs[i].Enc)
		}
		return shared
	}

	work := make([][32]byte, 3*n)
	scalars, recipients, encs := work[:n], work[n:2*n], work[2*n:]
	for i := range cs {
		scalars[i], recipients[i], encs[i] = key.bytes, [32]byte(key.public.bytes), [32]byte(cs[i].Enc)
	}
	x25519.ScalarMult(shared, scalars, encs)
	var zero [32]byte
	for i := range cs {
		// Zero depends on Enc alone, which is public: it is a point of low order.
		cs[i].refused = subtle.ConstantTimeCompare(shared[i][:], zero[:]) == 1
	}
	extractAndExpand(shared, encs, recipients)
	return shared
}

// kemID is DHKEM's suite_id.
const kemID = "KEM\x00\x20"

// extractAndExpand turns Diffie–Hellman results into DHKEM's shared secrets, in
// place (RFC 9180, section 4.1).
func extractAndExpand(dh, encs, recipients [][32]byte) {
	done := extractAndExpandLanes(dh, encs, recipients)
	for i := done; i < len(dh); i++ {
		var kemContext [64]byte
		copy(kemContext[:32], encs[i][:])
		copy(kemContext[32:], recipients[i][:])
		prk := prepare(kdf.LabeledExtract(kemID, nil, "eae_prk", dh[i][:]))
		expand(dh[i][:], kemID, &prk, "shared_secret", kemContext[:])
	}
}
