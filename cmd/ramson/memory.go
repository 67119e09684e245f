package main

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strings"

	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
)

// session returns a session of s, as yet with no input. For an attack, it has as many hooks as any adversary.
func (r request) session(s setup) sim.Session {
	session := sim.Session{Protocol: sim.Of(s.params), Number: 1, MessageSize: s.target.MessageSize}
	if r.command == "attack" {
		session.Workers = 1
		session.Adversary = sim.Adversary{Watch: func(int, []sim.Transmission) {}, Inspect: func(int, []sim.Peeling) {}}
	}
	return session
}

// fits reports whether s is only to be shown, or has room to run.
func (r request) fits(s setup) bool {
	_, err := checkMemory(r.session(s), s.target)
	return !r.runs() || err == nil
}

// checkMemory returns the bytes that a session needs, and refuses one that cannot run or would not fit.
func checkMemory(s sim.Session, t plan.Target) (float64, error) {
	need, err := s.Memory(t.Parties, t.Suite)
	if err != nil {
		return 0, usageError{err}
	}
	if have := availableMemory(); need > have {
		return 0, usagef("this run needs about %s of memory, but %s is available (GOMEMLIMIT overrides that): "+
			"use fewer parties, hops or dummies, or shorter messages", byteSize(need), byteSize(have))
	}
	return need, nil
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
	return min(have, math.MaxInt,
		numberIn("/sys/fs/cgroup/memory.max", ""), numberIn("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""))
}

// numberIn returns the number after a label in a file, or +Inf if there is none.
func numberIn(file, label string) float64 {
	data, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(data), label)
	n := math.Inf(1)
	fmt.Sscan(rest, &n)
	return n
}
