// Package onion forms and peels onions: the algorithms Gen, FormOnion and
// ProcOnion of "Practical and Provably Secure Onion Routing".
//
// Sender and relays agree on [Params]. A sender calls [FormOnion] with a path of
// public keys; each hop calls [ProcOnion], or [ProcBatch], which is several times
// faster, and learns the next hop, its own nonce and nothing more. Choose
// [X25519AES128GCM] unless you have a reason not to. [docs/relay.md] builds a whole
// relay, and [docs/format.md] specifies the bytes.
//
// # What is promised
//
// Every layer is an HPKE ciphertext (RFC 9180), and an onion has one size at
// every hop. Given HPKE's security, a hop cannot tell its place on the path or
// the path's length, and whoever lacks a hop's key cannot link the onion that
// goes in with the one that comes out by their bytes. Each hop authenticates
// every byte, so an onion changed on its way is refused by the next hop.
//
// Senders are not authenticated, and replies are the work of package reply.
// Timing and traffic volume are not hidden here: that is the work of the protocols
// in package mix. Nor are replays stopped: see [ReplayFilter]. Whoever learns a
// hop's private key can peel the onions it received before: [NewExternalKey] keeps
// one in hardware. Forming reads each hop's public key from memory, so it does not
// hide the path from a program that watches the sender's CPU caches.
// [docs/security.md] has all the limits.
//
// # Ownership and concurrency
//
// No function modifies or keeps a slice it is given, or starts a goroutine. What is
// returned belongs to the caller: writing or appending to one slice never
// changes another. Keys are immutable, and everything here is safe for
// concurrent use, except that UnmarshalText overwrites its receiver.
//
// # Storing
//
// A [PublicKey] and a [Params] store and load through encoding/json. A
// [PrivateKey] marshals as nothing, so that it cannot leak by accident: store its
// Bytes.
//
// [docs/relay.md]: https://github.com/ramson-project/ramson/blob/main/docs/relay.md
// [docs/format.md]: https://github.com/ramson-project/ramson/blob/main/docs/format.md
// [docs/security.md]: https://github.com/ramson-project/ramson/blob/main/docs/security.md
package onion
