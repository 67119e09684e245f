package main

import (
	"time"

	"github.com/ramson-project/ramson/mix/session"
)

// steadily runs work, and then keeps the CPU busy until the allowance is over. A broker can time a node by its
// pings, and must not learn whether there was a message to read or to print. Sleeping would show the difference.
func steadily(allowance time.Duration, work func()) {
	start := time.Now()
	work()
	for time.Since(start) < allowance {
	}
}

// allowance returns ample time to read or print a session's messages. It follows from the Spec alone, which must be
// valid.
func allowance(s session.Spec) time.Duration {
	const fixed, perByte = 2 * time.Millisecond, 50 * time.Nanosecond
	bytes := float64(s.Directory.Len()) * float64(max(profile(s).Messages, 1)) * float64(s.MessageSize)
	ample := float64(fixed) + bytes*float64(perByte)
	return time.Duration(min(ample, float64(s.Round/32))) // the driver needs the rest of the round
}
