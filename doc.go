// Package ramson is the root of a library for onion routing with provable
// privacy, after "Practical and Provably Secure Onion Routing" by Ando,
// Lysyanskaya and Upfal (ICALP 2018). It is written to be audited, and has not
// been.
//
// This package is empty. Start from what you need:
//
//   - To form and peel onions: [github.com/ramson-project/ramson/onion].
//   - To answer an unknown sender: [github.com/ramson-project/ramson/onion/reply].
//   - To hide who writes to whom in a group: [github.com/ramson-project/ramson/mix/direct].
//   - To collect messages from unknown senders: [github.com/ramson-project/ramson/mix/passive].
//   - For any other traffic: [github.com/ramson-project/ramson/mix] compares the
//     protocols. All run with keys from [github.com/ramson-project/ramson/pki].
//   - To turn a privacy target into parameters:
//     [github.com/ramson-project/ramson/mix/plan].
//   - To run a party by the clock, over any transport:
//     [github.com/ramson-project/ramson/mix/session].
//   - To run a whole network in one process, under an adversary:
//     [github.com/ramson-project/ramson/mix/sim].
//   - To build a protocol of your own: [github.com/ramson-project/ramson/mix.Profiler],
//     [github.com/ramson-project/ramson/prf] and [github.com/ramson-project/ramson/prf/checkpoint].
//
// [docs/security.md] says which adversary each protocol resists, and which it does not.
//
// [docs/security.md]: https://github.com/ramson-project/ramson/blob/main/docs/security.md
package ramson
