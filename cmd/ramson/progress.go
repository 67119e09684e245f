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
			left := took / time.Duration(calls) * time.Duration(total-done)
			if left > c.patience {
				c.status("")
				fmt.Fprintf(c.stderr, "ramson: this should take about %v more on this machine\n",
					left.Round(time.Second))
			}
		}
		calls++
		c.status(fmt.Sprintf("%s %d of %d", step, min(done+1, total), total))
	}
}
