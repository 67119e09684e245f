package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// runResult is what run prints.
type runResult struct {
	parameters
	privacy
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
	o := newOptions("run")
	if err := o.parse(c, args); err != nil {
		return err
	}
	session, shown, err := o.session()
	if err != nil {
		return err
	}
	o.warnOfTarget(c, shown)
	if w := o.workload(shown, session.Input); w.mayExceed(c.patience, 1) {
		speed, err := w.measure(min(runtime.GOMAXPROCS(0), o.parties))
		if err != nil {
			return err
		}
		c.expect(speed.setup + speed.session)
	}
	session.Progress = func(round, rounds int) { c.progress(fmt.Sprintf("round %d of %d", min(round+1, rounds), rounds)) }

	start := time.Now()
	c.progress("making keys")
	network, err := sim.NewNetwork(o.parties, o.suite, o.seed)
	if err != nil {
		return err
	}
	c.progress("forming onions")
	report, err := network.Run(ctx, session)
	c.progress("")
	if err != nil {
		return err
	}
	result := o.result(shown, report, time.Since(start))
	if o.json {
		err = printJSON(c.stdout, result)
	} else {
		err = printClaimed(c.stdout, result.rows(), result.Claim)
	}
	if err != nil {
		return err
	}
	if result.Overflows > 0 {
		c.warnf("%d links overflowed, which an observer can see: raise -packet", result.Overflows)
	}
	return result.check()
}

// session turns the flags into a session that is valid and fits in memory.
func (o *options) session() (sim.Session, parameters, error) {
	bodies, err := o.bodies()
	if err != nil {
		return sim.Session{}, parameters{}, err
	}
	if err := o.makeRoom(len(bodies)); err != nil {
		return sim.Session{}, parameters{}, err
	}
	protocol, shown, err := o.resolve()
	if err != nil {
		return sim.Session{}, shown, usageError{err}
	}
	// The first check is before the input is built, which alone can be large.
	s := o.sessionOf(protocol)
	if err := o.checkMemory(s); err != nil {
		return s, shown, err
	}
	random := rand.New(rand.NewPCG(o.seed, 0))
	switch {
	case bodies == nil:
		s.Input = addressOneEach(random, o.parties, o.generateMessages())
	case o.protocol == "active":
		s.Input = addressFreely(random, o.parties, bodies)
	case o.protocol == "noisy":
		s.Input = addressEvenly(random, o.parties, bodies)
	default:
		s.Input = addressOneEach(random, o.parties, bodies)
	}
	return s, shown, o.checkMemory(s)
}

// makeRoom raises the parties, or Π_ν's messages, to carry that many lines, unless
// a flag has fixed them.
func (o *options) makeRoom(lines int) error {
	switch each := (lines + o.parties - 1) / o.parties; {
	case o.oneEach() && each > 1:
		if o.given["parties"] {
			return usagef("-input has %d lines, but with -protocol %s each of the %d parties sends only one: raise -parties", lines, o.protocol, o.parties)
		}
		o.parties = lines
	case o.protocol == "noisy" && each > o.messages:
		if o.given["messages"] {
			return usagef("-input has %d lines, so each of the %d parties needs room for %d: raise -messages, or leave it out", lines, o.parties, each)
		}
		o.messages = each
	}
	return nil
}

func (o *options) result(shown parameters, r *sim.Report, took time.Duration) runResult {
	return runResult{
		parameters: shown, privacy: newPrivacy(shown),
		Suite: o.suite.String(), X25519: onion.X25519Path(), Seed: o.seed,
		Sent: r.Sent, Delivered: r.Delivered, Unexpected: r.Unexpected, Aborted: len(r.Aborts),
		Rounds: r.Rounds, Onions: r.Onions, OnionSize: r.OnionSize, BlowUp: r.BlowUp, ServerLoad: r.ServerLoad,
		Overflows: r.Stats.Overflows, Seconds: took.Seconds(),
	}
}

func (r runResult) rows() []row {
	return []row{
		rowf("protocol", "%v", r.parameters),
		r.privacy.row(r.parameters),
		rowf("suite", "%s", r.Suite),
		rowf("X25519 path", "%s", r.X25519),
		rowf("seed", "%d", r.Seed),
		rowf("delivered", "%d of %d messages", r.Delivered, r.Sent),
		rowf("aborted", "%d parties", r.Aborted),
		rowf("latency", "%d rounds", r.Rounds),
		rowf("blow-up", "%.1f onions sent per message", r.BlowUp),
		rowf("server load", "%.1f onions per round", r.ServerLoad),
		rowf("traffic", "%d onions of %s, in %.2f s", r.Onions, byteSize(float64(r.OnionSize)), r.Seconds),
	}
}

// check reports any difference between what was sent and what arrived.
func (r runResult) check() error {
	if r.Delivered == r.Sent && r.Unexpected == 0 && r.Aborted == 0 {
		return nil
	}
	return fmt.Errorf("%d of %d messages were lost, %d arrived that were not sent, and %d parties aborted", r.Sent-r.Delivered, r.Sent, r.Unexpected, r.Aborted)
}
