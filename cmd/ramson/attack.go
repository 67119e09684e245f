package main

import (
	"context"
	"errors"
	"flag"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

func attackCommand(ctx context.Context, c console, args []string) error {
	e, args, err := findExperiment(args)
	if err != nil {
		return err
	}
	r, s, err := parseAttack(c, e, args)
	if err != nil {
		return err
	}
	lab, err := newLab(r, s)
	if err != nil {
		return err
	}
	// A toy network need not have room for the default share.
	c.warnOfFlags(r, s, r.typed["corrupt"] || strings.Contains(e.presets[r.protocol].network, "-corrupt"))

	defer c.status("")
	if !lab.Serial && os.Getenv("GOGC") == "" {
		// Spend the room: on the small heap of a toy session, garbage collection would take a fifth of the time.
		debug.SetGCPercent(100 * (2*roomy - 1))
	}
	start := time.Now()
	c.status("making keys")
	lab.Network, err = sim.NewNetwork(s.Parties, s.target.Suite, r.seed)
	if err != nil {
		return err
	}
	if lab.Trials == 0 {
		c.status("timing a trial")
		lab.Trials, err = sizeTrials(ctx, e, *lab)
		if err != nil {
			return err
		}
	}
	lab.Progress = c.progress("session")
	result := attackResult{
		Attack: e.name, setup: s, Toy: s.Delta > s.target.Delta, Suite: s.target.Suite.String(), Seed: r.seed,
	}
	result.Result, err = e.run(lab, ctx)
	if err == nil && e.bounded {
		err = result.setBounds()
	}
	if err != nil {
		return err
	}
	result.Trials, result.Seconds = lab.Trials, time.Since(start).Seconds()
	return printResult(c.stdout, r, result)
}

// parseAttack reads the flags twice, since they decide which presets apply.
func parseAttack(c console, e experiment, args []string) (request, setup, error) {
	r, err := readFlags(c, "attack", e.presetsFor(request{}), args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		printExperiments(c.stdout)
	case err != nil:
	case e.only != "" && r.protocol != e.only:
		err = usagef("attack %s needs -protocol %s: %s", e.name, e.only, e.because)
	case r.collector != unset && e.name != "collect" && e.name != "drop":
		err = usagef("attack %s tells recipients apart, and -collector leaves one: try collect or drop", e.name)
	default:
		return parseRequest(c, "attack", e.presetsFor(r), args)
	}
	return r, setup{}, err
}

// roomy is how many times its estimate a session must have room for, on each core, for trials to run side by side.
const roomy = 4

// newLab returns a lab, less its network, that is valid and fits in memory.
func newLab(r request, s setup) (*attack.Lab, error) {
	need, err := checkMemory(r.session(s), s.target)
	if err != nil {
		return nil, err
	}
	lab := &attack.Lab{
		Protocol: s.params, Corrupt: s.corruptIDs(), Epsilon: s.Epsilon, Trials: r.trials, Seed: r.seed,
		Collector: s.Collector, Bodies: r.lines, MessageSize: s.target.MessageSize,
		Serial: roomy*need*float64(runtime.GOMAXPROCS(0)) > availableMemory(),
	}
	if honest := s.Parties - len(lab.Corrupt); honest < 2 {
		return nil, usagef("%d of %d parties are honest, and an attack needs 2: raise -parties or lower -corrupt",
			honest, s.Parties)
	}
	return lab, nil
}

// corruptIDs picks as many servers, and parties in all, as the planner supposes. A collector is one of them.
func (s setup) corruptIDs() []onion.PartyID {
	servers := s.params.Profile(s.Parties).Servers
	ids := slices.Clone(servers[:min(s.CorruptServers, len(servers))])
	if s.Collector != nil {
		ids = append(ids, *s.Collector)
	}
	for id := onion.PartyID(0); len(ids) < s.CorruptParties && int(id) < s.Parties; id++ {
		if !slices.Contains(servers, id) && (s.Collector == nil || id != *s.Collector) {
			ids = append(ids, id)
		}
	}
	return ids
}

// sizeTrials times a trial on all cores, and returns how many this machine runs in about 15 s.
func sizeTrials(ctx context.Context, e experiment, lab attack.Lab) (int, error) {
	const budget, fewest, most = 15 * time.Second, 10, 4000
	lab.Trials, lab.Serial = 1, true
	var took time.Duration
	// The first trial also derives the keys that later ones reuse, so time a second unless that would take long.
	for i := 0; i < 2 && took <= budget/3; i++ {
		start := time.Now()
		if _, err := e.run(&lab, ctx); err != nil {
			return 0, err
		}
		took = time.Since(start)
	}
	trials := int(min(most, max(fewest, budget/max(1, took))))
	return trials - trials%10, nil
}
