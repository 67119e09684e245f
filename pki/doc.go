// Package pki has the parties' keys, and the directory that lists them.
//
// Each party makes an [Identity] with [Generate], keeps it secret, and publishes
// its [Member]. Someone whom all trust gathers the members with [NewDirectory]
// and hands everyone the same [Directory]. Nothing here authenticates a
// directory: compare [Directory.Digest] over a channel that you trust. Whoever
// chooses the members chooses how many of them are corrupt.
//
// # Epochs
//
// A key that leaks opens all that was recorded for it. To limit that, let the
// directory's keys only sign: each member calls [Identity.Announce] for each epoch,
// and sessions run on the [Roster] that [Directory.Epoch] returns. [docs/epochs.md]
// has the promise and its limits.
//
// # Text forms
//
// An identity and a member are one line each, with a version and a checksum. A
// directory is a line with its hash seed, and then one line per member:
//
//	# Ramson directory of 2 members, suite X25519AES128GCM, ramson-check-v1:2:…
//	ramson-directory-v1:…
//	ramson-member-v1:…  # a comment
//	ramson-member-v1:…
//
// The check in the first comment makes it an error to lose, move or comment out
// a member, which would give others new IDs. Members may be appended, and
// [Directory.Text] then writes a check that covers them too. To make any other
// change, delete that comment. A file without a check is read as it stands.
//
// The parsers skip other comments, blank lines and spaces, and read UTF-8 and
// UTF-16 with any line ending. Their errors give the line's number and never
// quote it. A directory has at most [MaxMembers] members, and a line at most
// 16 KiB before its comment.
//
// A Member and a Directory marshal as that text, so they fit in JSON and other
// configuration files. An Identity is secret and marshals as nothing: store its
// [Identity.SecretText] apart. [docs/format.md] specifies every byte.
//
// # Ownership and concurrency
//
// All values are safe for concurrent use, and immutable except for UnmarshalText:
// unmarshal into a new value, never into one that an Identity or a Directory
// shares. No function modifies or keeps a slice that it is given.
//
// [docs/epochs.md]: https://github.com/ramson-project/ramson/blob/main/docs/epochs.md
// [docs/format.md]: https://github.com/ramson-project/ramson/blob/main/docs/format.md
package pki
