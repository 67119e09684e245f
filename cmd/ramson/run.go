package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// runResult is what run prints.
type runResult struct {
	setup
	Suite      string  `json:"suite"`
	X25519     string  `json:"x25519"`
	Seed       uint64  `json:"seed"`
	Sent       int     `json:"sent"`
	Delivered  int     `json:"delivered"`
	Unexpected int     `json:"unexpected"`
	Aborted    int     `json:"aborted"` // parties
	Rounds     int     `json:"rounds"`
	Onions     int64   `json:"onions"`
	OnionSize  int     `json:"onion_size"`
	BlowUp     float64 `json:"blowup"`
	ServerLoad float64 `json:"server_load"`
	Overflows  int     `json:"overflows"`
	Seconds    float64 `json:"seconds"`
}

func runCommand(ctx context.Context, c console, args []string) error {
	r, s, err := parseRequest(c, "run", "", args)
	if err != nil {
		return err
	}
	session, err := r.sessionWithInput(s)
	if err != nil {
		return err
	}
	c.warnOfTarget(r, s)

	start := time.Now()
	c.status("making keys")
	network, err := sim.NewNetwork(s.Parties, s.target.Suite, r.seed)
	if err != nil {
		return err
	}
	c.status("forming onions")
	session.Progress = c.progress("round")
	report, err := network.Run(ctx, session)
	c.status("")
	if err != nil {
		return err
	}
	result := runResult{
		setup: s, Suite: s.target.Suite.String(), X25519: onion.X25519Path(), Seed: r.seed,
		Sent: report.Sent, Delivered: report.Delivered, Unexpected: report.Unexpected, Aborted: len(report.Aborts),
		Rounds: report.Rounds, Onions: report.Onions, OnionSize: report.OnionSize, BlowUp: report.BlowUp,
		ServerLoad: report.ServerLoad, Overflows: report.Stats.Overflows, Seconds: time.Since(start).Seconds(),
	}
	if result.Overflows > 0 {
		c.warnf("%d links overflowed, which an observer can see: raise -packet", result.Overflows)
	}
	return cmp.Or(printResult(c.stdout, r, result), result.check())
}

// sessionWithInput returns a session that is valid and fits in memory.
func (r request) sessionWithInput(s setup) (sim.Session, error) {
	// The first check is before the input is built, which alone can be large.
	session := r.session(s)
	if _, err := checkMemory(session, s.target); err != nil {
		return session, err
	}
	session.Input = address(s, r.bodies(s.Parties), rand.New(rand.NewPCG(r.seed, 0)))
	_, err := checkMemory(session, s.target)
	return session, err
}

func (r runResult) print(t table) {
	r.printSetup(t)
	t.row("suite", "%s", r.Suite)
	t.row("X25519 path", "%s", r.X25519)
	t.row("seed", "%d", r.Seed)
	t.row("delivered", "%d of %d messages", r.Delivered, r.Sent)
	t.row("aborted", "%d parties", r.Aborted)
	t.row("latency", "%s", latency(r.Rounds))
	t.row("blow-up", "%.1f onions sent per message", r.BlowUp)
	if r.Servers > 0 {
		t.row("server load", "%.1f onions per round", r.ServerLoad)
	}
	t.row("traffic", "%d onions of %s, in %.2f s", r.Onions, byteSize(float64(r.OnionSize)), r.Seconds)
	fmt.Fprintf(t, "\n%s\n", r.Claim)
}

// check reports any difference between what was sent and what arrived.
func (r runResult) check() error {
	if r.Delivered == r.Sent && r.Unexpected == 0 && r.Aborted == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d messages were lost, %d arrived that were not sent, and %d parties aborted",
		r.Sent-r.Delivered, r.Sent, r.Unexpected, r.Aborted)
}
