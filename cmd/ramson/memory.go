package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"

	"github.com/ramson-project/ramson/mix/sim"
)

// fits reports whether a protocol is only to be shown, or has room to run.
func (o *options) fits(p sim.Protocol) bool {
	return !o.running || o.checkMemory(o.sessionOf(p)) == nil
}

// sessionOf returns a session of p, as yet with no input.
func (o *options) sessionOf(p sim.Protocol) sim.Session {
	s := o.blank
	s.Protocol, s.Number, s.MessageSize = p, 1, o.goal.MessageSize
	return s
}

// checkMemory refuses a session that cannot run, or would not fit.
func (o *options) checkMemory(s sim.Session) error {
	need, err := s.Memory(o.parties, o.suite)
	if err != nil {
		return usageError{err}
	}
	if have := availableMemory(); need > have {
		return usagef("this run needs about %s of memory, but %s is available (GOMEMLIMIT overrides that): use fewer parties, hops or dummies, or shorter messages",
			byteSize(need), byteSize(have))
	}
	return nil
}

// availableMemory returns GOMEMLIMIT if that is set, or else what Linux says is
// left to the machine and the container. Elsewhere it assumes 8 GiB.
func availableMemory() float64 {
	if limit := debug.SetMemoryLimit(-1); limit != math.MaxInt64 {
		return float64(limit)
	}
	have := 1024 * numberIn("/proc/meminfo", "MemAvailable:")
	if math.IsInf(have, 1) {
		have = 8 << 30
	}
	return min(have, math.MaxInt, numberIn("/sys/fs/cgroup/memory.max", ""), numberIn("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""))
}

// numberIn returns the number after a label in a file, or +Inf if there is none.
func numberIn(file, label string) float64 {
	data, _ := os.ReadFile(file)
	_, rest, _ := bytes.Cut(data, []byte(label))
	if fields := bytes.Fields(rest); len(fields) > 0 {
		if n, err := strconv.ParseFloat(string(fields[0]), 64); err == nil {
			return n
		}
	}
	return math.Inf(1)
}

func byteSize(n float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for ; n >= 1024 && len(units) > 1; units = units[1:] {
		n /= 1024
	}
	if n >= 100 {
		return fmt.Sprintf("%.0f %s", n, units[0])
	}
	return fmt.Sprintf("%.3g %s", n, units[0])
}
