package hpke

import (
	"sync"

	"github.com/ramson-project/ramson/onion/internal/hmacx16"
	"github.com/ramson-project/ramson/onion/internal/x25519"
)

// This file repeats extractAndExpand and schedule for sixteen contexts at a
// time. Each function returns how many contexts it has done, from the first on,
// and leaves the rest to the plain code.

const (
	lanes = hmacx16.Lanes
	// minLanes is the fewest contexts for which sixteen lanes beat the plain code.
	minLanes = 2
	// maxExportContext is the longest context with which the input to an
	// export's HMAC still fits.
	maxExportContext = hmacx16.MaxMessage - len("..HPKE-v1HPKE......sec.") - 32
)

// inLanes returns how many of n contexts to do in lanes. It follows
// ForceScalar, so that one switch gives a test all the portable code.
func inLanes(n int) int {
	switch {
	case !hmacx16.Available() || x25519.Forced():
		return 0
	case n%lanes < minLanes:
		return n - n%lanes
	}
	return n
}

// group returns up to sixteen values from the start of s. Spare lanes run on
// zeros, and their results are ignored.
func group(s [][32]byte) (v hmacx16.Values) {
	copy(v[:], s)
	return v
}

// noSalt is the key of an extraction without salt.
var noSalt = sync.OnceValue(func() *hmacx16.Key {
	key := new(hmacx16.Key)
	key.Set(new(hmacx16.Values))
	return key
})

func extractAndExpandLanes(dh, encs, recipients [][32]byte) int {
	n := inLanes(len(dh))
	for at := 0; at < n; at += lanes {
		v, enc, recipient := group(dh[at:]), group(encs[at:]), group(recipients[at:])
		var prk hmacx16.Key
		noSalt().Sum(&v, hmacx16.Part{All: []byte("HPKE-v1" + kemID + "eae_prk"), Each: &v})
		prk.Set(&v)
		prk.Sum(&v, hmacx16.Part{All: expandPrefix(32, kemID, "shared_secret")},
			hmacx16.Part{Each: &enc}, hmacx16.Part{Each: &recipient}, hmacx16.Part{All: []byte{1}})
		copy(dh[at:], v[:])
	}
	return n
}

func (s *Setup) scheduleLanes(cs []Context, shared [][32]byte, context []byte) int {
	n := inLanes(len(cs))
	if n == 0 || len(s.ExportContext) > maxExportContext {
		return 0
	}
	id := s.id()
	for at := 0; at < n; at += lanes {
		cs := cs[at:min(at+lanes, n)]
		var salt, secret, exporter hmacx16.Key
		v := group(shared[at:])
		salt.Set(&v)
		salt.Sum(&v, hmacx16.Part{All: []byte("HPKE-v1" + id + "secret")})
		secret.Set(&v)

		expandBlock(&v, &secret, s.AEAD.keySize(), id, "key", context, 1)
		for l := range cs {
			copy(cs[l].key[:s.AEAD.keySize()], v[l][:])
		}
		expandBlock(&v, &secret, nonceSize, id, "base_nonce", context, 1)
		for l := range cs {
			cs[l].nonce = [nonceSize]byte(v[l][:])
		}
		expandBlock(&v, &secret, 32, id, "exp", context, 1)
		exporter.Set(&v)

		for i := 0; 32*i < s.ExportSize; i++ {
			expandBlock(&v, &exporter, s.ExportSize, id, "sec", s.ExportContext, byte(i+1))
			for l := range cs {
				copy(cs[l].Export[32*i:], v[l][:])
			}
		}
	}
	return n
}

// expandBlock sets t to T(i) of a LabeledExpand to size bytes (RFC 5869, section
// 2.3). For i > 1, t must hold T(i − 1).
func expandBlock(t *hmacx16.Values, prk *hmacx16.Key, size int, id, label string, info []byte, i byte) {
	var previous hmacx16.Part
	if i > 1 {
		previous.Each = t
	}
	prk.Sum(t, previous, hmacx16.Part{All: expandPrefix(size, id, label)},
		hmacx16.Part{All: info}, hmacx16.Part{All: []byte{i}})
}
