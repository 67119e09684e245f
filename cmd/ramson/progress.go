package main

import (
	"fmt"
	"time"
)

// status replaces the status line on a terminal. An empty one clears it.
func (c console) status(text string) {
	if c.terminal {
		fmt.Fprintf(c.stderr, "\r%-40s\r", text)
	}
}

// progress returns a function to call after each of a number of like steps. It shows the next in the status line. If
// the first few show that the rest will take long, it says so once, into a pipe or a log too.
func (c console) progress(step string) func(done, total int) {
	var first time.Time // the work up to the first call includes keys, and so is no guide
	calls, judged := 0, false
	return func(done, total int) {
		if calls == 0 {
			first = time.Now()
		} else if took := time.Since(first); !judged && took >= c.patience/3 {
			judged = true
			left := took.Seconds() * float64(total-done) / float64(calls)
			if left > c.patience.Seconds() {
				c.status("")
				fmt.Fprintf(c.stderr, "ramson: this should take about %s more on this machine\n", roughly(left))
			}
		}
		calls++
		c.status(fmt.Sprintf("%s %d of %d", step, min(done+1, total), total))
	}
}

func roughly(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 100*60:
		return fmt.Sprintf("%.0f minutes", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.0f hours", seconds/3600)
	}
	return fmt.Sprintf("%.0f days", seconds/(24*3600))
}
