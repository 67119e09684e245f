// Package sim runs real parties, with real cryptography, in one process and on
// all cores. It reports the measures of "Practical and Provably Secure Onion
// Routing": blow-up, server load and latency. An [Adversary] can be any of the
// paper's three, and is shown only what its model allows. The [Report] is the
// truth to score it against, and no part of its view.
//
// Make a [Network], and run any number of sessions on it. Its keys, and each
// session's paths, schedules and shuffles, follow from its seed, so a run
// repeats on any number of cores. The onions' bytes do not repeat. The seed
// reaches only the parties that this package makes for itself, and their keys
// protect nothing. [docs/security.md] has attacks that were measured with it.
//
// [docs/security.md]: https://github.com/ramson-project/ramson/blob/main/docs/security.md
package sim
