package hpke

import (
	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/onion/internal/hmacx16"
	"github.com/ramson-project/ramson/onion/internal/x25519"
)

// EncSize is the length of an encapsulated key, RFC 9180's Nenc.
func (k KEM) EncSize() int {
	if k == XWing {
		return xwingEncSize
	}
	return 32
}

// SeedSize is how many random bytes one encapsulation takes: the ephemeral
// private key for X25519, and eseed for X-Wing.
func (k KEM) SeedSize() int {
	if k == XWing {
		return xwingSeedSize
	}
	return 32
}

// last32 returns X25519's part of a seed, a public key or an Enc, under either KEM.
func last32(b []byte) *[32]byte { return (*[32]byte)(b[len(b)-32:]) }

// columns returns four slices of n values.
func columns(n int) (a, b, c, d [][32]byte) {
	all := make([][32]byte, 4*n)
	return all[:n], all[n : 2*n], all[2*n : 3*n], all[3*n:]
}

// encap fills the Enc of each context, and returns the shared secrets.
func (k KEM) encap(cs []Context, keys []*PublicKey, seeds []byte) [][32]byte {
	seed := func(i int) []byte { return seeds[i*k.SeedSize():][:k.SeedSize()] }
	shared, scalars, recipients, encs := columns(len(cs))
	for i := range cs {
		scalars[i], recipients[i] = *last32(seed(i)), *last32(keys[i].bytes)
	}
	x25519.ScalarBaseMult(encs, scalars)
	x25519.ScalarMult(shared, scalars, recipients) // never zero: no PublicKey has low order
	for i := range cs {
		*last32(cs[i].Enc) = encs[i]
	}

	if k == XWing {
		for i := range cs {
			encapXWing(&shared[i], cs[i].Enc, keys[i], seed(i))
		}
		return shared
	}
	extractAndExpand(shared, encs, recipients)
	return shared
}

// decap returns the shared secret for the Enc of each context, and marks the
// contexts whose Enc must be refused.
func (k KEM) decap(cs []Context, key *PrivateKey) [][32]byte {
	shared, scalars, recipients, encs := columns(len(cs))
	for i := range cs {
		scalars[i], recipients[i], encs[i] = key.scalar, *last32(key.public.bytes), *last32(cs[i].Enc)
	}
	if key.device == nil {
		x25519.ScalarMult(shared, scalars, encs)
	} else {
		for i := range cs {
			cs[i].device = key.device
			shared[i], cs[i].Err = key.device.exchange(&encs[i])
		}
	}

	if k == XWing {
		for i := range cs {
			decapXWing(&shared[i], cs[i].Enc, key)
		}
		return shared
	}
	for i := range cs {
		// Zero depends on Enc alone, which is public: it is a point of low order.
		cs[i].refused = secret.AllZero(shared[i][:])
	}
	extractAndExpand(shared, encs, recipients)
	return shared
}

// kemID is DHKEM's suite_id.
const kemID = "KEM\x00\x20"

// extractAndExpand turns Diffie–Hellman results into DHKEM's shared secrets, in
// place (RFC 9180, section 4.1).
func extractAndExpand(dh, encs, recipients [][32]byte) {
	prk := labeledKey{kemID, new(hmacx16.Key)}
	for at := 0; at < len(dh); at += lanes {
		v, n := group(dh[at:])
		enc, _ := group(encs[at:])
		recipient, _ := group(recipients[at:])
		salt := labeledKey{kemID, noSalt[n-1]()}
		salt.extract(&v, "eae_prk", &v)
		prk.hmac.Set(&v, n)
		prk.expand(&v, "shared_secret", info{first: &enc, second: &recipient}, 32)
		copy(dh[at:], v[:])
	}
}
