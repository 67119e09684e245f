// Package prf gives every pair of parties a pseudorandom function that only
// those two can compute, from their public keys alone. It is the construction
// in the appendix "In the standard model" of "Practical and Provably Secure
// Onion Routing".
//
// Parties i and k both compute Z = x_i·Y_k = x_k·Y_i in the prime-order subgroup
// of edwards25519. A universal hash of Z's Montgomery u-coordinate is their
// [Key], and the function is HMAC-SHA-256 under it. [docs/format.md] has the bytes.
//
// # What is promised
//
// To anyone but the two parties the function looks random, if DDH is hard in
// that group and HMAC is a PRF. A party's key with itself needs DDH for squares,
// since there Z = x²·B. The argument also needs a hash seed drawn independently
// of the keys, and owners who know their private keys: check
// [PublicKey.Verify], or take keys from package pki, which does. A quantum
// computer recovers every pairwise key from the public keys.
//
// All keys are immutable and safe for concurrent use. No function modifies or
// keeps a slice that it is given. Printing, logging or marshalling a secret key
// shows nothing secret: only its Bytes method does.
//
// [docs/format.md]: https://github.com/ramson-project/ramson/blob/main/docs/format.md
package prf
