// Package reply lets the recipient of an onion answer without learning who asked.
//
// A requester makes a block and a [Ticket] with [NewBlock], and sends the block
// inside a request with [FormRequest]. The recipient answers through the block
// with [FormReply]. Every party peels with [Proc] or [ProcBatch], and passes each
// Tag to an [onion.ReplayFilter]. The ticket opens the answer.
//
// A packet is
//
//	head ‖ cargo ‖ body
//
// The head is an onion that gives each hop a key and a check of the cargo. A
// request travels in the cargo, which every hop authenticates. An answer travels
// in the body, which only the requester can. Every packet has both, so that a
// relay cannot tell which one is in use. Heads have contexts that start with
// "ramson reply v1": give no plain onion such a context.
//
// # What is promised
//
// If each path has an honest relay before its end, and all requesters use the
// same keys, then the links, the other relays and the recipient together cannot
// link packets across that relay by their bytes. This is argued, not proved, and
// replies are outside the promises of package mix.
// The replier is not anonymous, timing and volume are not hidden, and anyone on
// its way can spoil a reply unseen: treat that as a loss, and never react to it.
// [docs/replies.md] has the format and all of its limits, and [docs/relay.md] a relay.
//
// # Ownership and concurrency
//
// No function modifies or keeps its arguments, and what is returned belongs to
// the caller. Everything here is safe for concurrent use.
//
// [docs/replies.md]: https://github.com/ramson-project/ramson/blob/main/docs/replies.md
// [docs/relay.md]: https://github.com/ramson-project/ramson/blob/main/docs/relay.md
package reply
