// Package mac is HMAC-SHA-256 (RFC 2104) without allocation. The key schedule
// changes its key at almost every call, where crypto/hmac spends more time
// allocating than hashing.
package mac

import "crypto/sha256"

// Sum returns the HMAC, under key, of the parts joined together.
func Sum(key []byte, parts ...[]byte) (sum [sha256.Size]byte) {
	var pad [sha256.BlockSize]byte
	if len(key) > len(pad) {
		sum = sha256.Sum256(key)
		key = sum[:]
	}
	copy(pad[:], key)

	h := sha256.New()
	for i := range pad {
		pad[i] ^= 0x36
	}
	h.Write(pad[:])
	for _, p := range parts {
		h.Write(p)
	}
	h.Sum(sum[:0])

	h.Reset()
	for i := range pad {
		pad[i] ^= 0x36 ^ 0x5c
	}
	h.Write(pad[:])
	h.Write(sum[:])
	h.Sum(sum[:0])
	return sum
}
