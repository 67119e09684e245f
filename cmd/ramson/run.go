package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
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
	err = printResult(c.stdout, r, result)
	if result.Overflows > 0 {
		c.warnf("%d links overflowed, which an observer can see: raise -packet", result.Overflows)
	}
	return cmp.Or(err, result.check())
}

// sessionWithInput returns a session that is valid and fits in memory.
func (r request) sessionWithInput(s setup) (sim.Session, error) {
	// The first check is before the input is built, which alone can be large.
	session := r.session(s)
	if _, err := checkMemory(session, s.target); err != nil {
		return session, err
	}
	random := rand.New(rand.NewPCG(r.seed, 0))
	if r.lines == nil {
		session.Input = addressOneEach(s, r.generateMessages(s.Parties), random)
	} else {
		session.Input = protocols[r.protocol].address(s, r.lines, random)
	}
	_, err := checkMemory(session, s.target)
	return session, err
}

func (r runResult) print(w io.Writer) {
	printTable(w, append(r.rows(),
		row{"suite", r.Suite},
		row{"X25519 path", r.X25519},
		rowf("seed", "%d", r.Seed),
		rowf("delivered", "%d of %d messages", r.Delivered, r.Sent),
		rowf("aborted", "%d parties", r.Aborted),
		rowf("latency", "%d rounds", r.Rounds),
		rowf("blow-up", "%.1f onions sent per message", r.BlowUp),
		rowf("server load", "%.1f onions per round", r.ServerLoad),
		rowf("traffic", "%d onions of %s, in %.2f s", r.Onions, byteSize(float64(r.OnionSize)), r.Seconds),
	), r.Claim)
}

// check reports any difference between what was sent and what arrived.
func (r runResult) check() error {
	if r.Delivered == r.Sent && r.Unexpected == 0 && r.Aborted == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d messages were lost, %d arrived that were not sent, and %d parties aborted",
		r.Sent-r.Delivered, r.Sent, r.Unexpected, r.Aborted)
}
