// Package session runs a party of any [mix.Profiler] over any transport. It has the
// parts where a slip costs privacy: the round clock, the capped buffers, and the
// record of used session numbers. [docs/transport.md] is the how-to.
//
// All parties agree on a [Spec]. Each makes a [Node] from its identity, a
// [Transport] and a [Ledger], and calls [Node.Run] for one session or
// [Node.Series] for several in a row.
//
// # The clock
//
// Whether and when a node calls Open, Send and Close follows from the Spec, the clock
// and what the network did, and never from its messages or deliveries. The one
// exception is a series' first Spec, whose onions are formed before Open is called.
//
// Everyone sends as a round opens, stops listening half-way, and peels in the second
// half. Half a round must therefore cover the network's delay plus the clocks'
// difference, and also the peeling. A round that is not ready when it opens is
// reported and not sent. An observer sees that silence, so leave a wide margin.
//
// The clock waits for no transport, ledger, log or reader of results.
//
// # Cancelling
//
// When the context ends, a node stops at once and leaves no goroutine. A call
// that does not return, to a transport say, is left behind after a second.
//
// [docs/transport.md]: https://github.com/ramson-project/ramson/blob/main/docs/transport.md
package session
