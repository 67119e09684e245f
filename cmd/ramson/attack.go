package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
	"github.com/ramson-project/ramson/mix/sim"
)

type experiment struct {
	name, summary string

	// only names the one protocol that it applies to, if there is one, and why.
	only, because string

	// defaults has, by protocol, sizes at which enough trials take seconds.
	defaults map[string]string

	sessions int // per trial
	run      func(context.Context, *options, *attack.Lab, *attackResult) error
}

// sparse has N well over L·μ: the target's onions then seldom end at one party,
// so its message stands out wherever they can be told from the others'.
const sparse = "parties=128 hops=3 checkpoints=3 threshold=1"

// planned is a network in which Π_ν is cheap enough to attack at its real parameters.
const planned = "parties=32 corrupt=0.2 delta=1e-2"

var experiments = []experiment{
	{
		name: "trace", summary: "watch all links and a share κ of the servers, and follow an onion through Π_p",
		only: "passive", because: "it follows a sender's one onion through uniform servers",
		defaults: map[string]string{"passive": "parties=100 corrupt=0.2 hops=8"}, sessions: 1, run: runTrace,
	}, {
		name: "drop", summary: "drop what the target sends in round 1, and see who goes without",
		// This threshold is never passed here, so the dummies are tested and not the abort.
		defaults: map[string]string{"active": "parties=10 hops=5 checkpoints=15 threshold=5", "noisy": planned}, sessions: 1, run: game((*attack.Lab).Drop),
	}, {
		name: "isolate", summary: "drop everyone else's onions in round 1, and see where the target's end",
		defaults: map[string]string{"active": sparse, "noisy": planned}, sessions: 1, run: game((*attack.Lab).Isolate),
	}, {
		name: "replay", summary: "copy the target's onions, and look for the copies at the end",
		defaults: map[string]string{"active": sparse, "noisy": planned}, sessions: 1, run: game((*attack.Lab).Replay),
	}, {
		name: "volume", summary: "judge by the numbers of onions sent and received, their parity included",
		// The planner fills in the rest, so that there is a promise to test.
		defaults: map[string]string{"active": "parties=4 corrupt=0 loss=0 delta=1e-3", "noisy": planned}, sessions: 1, run: runVolume,
	}, {
		name: "belief", summary: "keep the exact odds on each of Π_ν's onions, and drop all that cannot be the target's",
		only: "noisy", because: "its odds are exact only where relays add the noise",
		defaults: map[string]string{"noisy": planned}, sessions: 1, run: runBelief,
	}, {
		name: "probe", summary: "drop one of the target's onions, and see from Π_a's aborts whether it was a dummy",
		only: "active", because: "no other protocol aborts",
		defaults: map[string]string{"active": "parties=3 corrupt=0 hops=5 checkpoints=8 threshold=0"}, sessions: 1, run: runProbe,
	}, {
		name: "aborts", summary: "drop onions at random, at rising rates, and count Π_a's aborts and deliveries",
		only: "active", because: "no other protocol aborts",
		defaults: map[string]string{"active": "parties=8 hops=4 checkpoints=6 threshold=2"}, sessions: attack.Steps, run: runAborts,
	},
}

func attackCommand(ctx context.Context, c console, args []string) error {
	e, o, trials, err := parseAttack(c, args)
	if err != nil {
		return err
	}
	lab, shown, err := o.lab()
	if err != nil {
		return err
	}
	if !o.byHand() {
		o.warnOfFallback(c, shown)
	}
	if o.given["corrupt"] {
		o.warnOfShare(c, shown)
	}
	if o.protocol == "padded" && o.goal.Corrupt > 0 && o.given["corrupt"] {
		c.warnf("-corrupt is not used: no attack here corrupts a party of -protocol padded")
	}
	if lab.Trials, err = o.sizeTrials(c, shown, trials, e.sessions); err != nil {
		return err
	}
	lab.Progress = func(done, sessions int) { c.progress(fmt.Sprintf("session %d of %d", done, sessions)) }

	// Not before the trials are sized: a growing heap would slow those short samples.
	defer relaxCollector(lab)()
	start := time.Now()
	c.progress("making keys")
	if lab.Network, err = sim.NewNetwork(o.parties, o.suite, o.seed); err != nil {
		return err
	}
	result := attackResult{
		Attack: e.name, parameters: shown, privacy: newPrivacy(shown), Toy: shown.report.Delta > o.target().Delta,
		Suite: o.suite.String(), Seed: o.seed, Trials: lab.Trials,
	}
	err = e.run(ctx, o, lab, &result)
	c.progress("")
	if err != nil {
		return err
	}
	if result.Seconds = time.Since(start).Seconds(); o.json {
		return printJSON(c.stdout, result)
	}
	return result.print(c.stdout)
}

// parseAttack reads NAME and the flags, and fills in the experiment's defaults.
func parseAttack(c console, args []string) (e experiment, o *options, trials int, err error) {
	name := ""
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		name, args = args[0], args[1:]
	}
	var names []string
	for _, known := range experiments {
		if names = append(names, known.name); known.name == name {
			e = known
		}
	}
	help := slices.ContainsFunc(args, func(s string) bool { return s == "-h" || s == "-help" || s == "--help" })
	if want := strings.Join(names, ", "); name == "" && !help {
		return e, nil, 0, usagef("name an attack before any flags: %s", want)
	} else if name != "" && e.name == "" {
		return e, nil, 0, usagef("unknown attack %q: want %s", name, want)
	}

	o = newOptions("attack NAME")
	o.count(&trials, "trials", 1, 1_000_000, "run `n` trials, for aborts at each rate (default about 15 s of work on this machine, and at least 10)")
	o.flags.Lookup("seed").Usage = "with its -trials, repeat the run that printed this `number` (default random)"
	if e.only != "" {
		o.protocol = e.only
	}
	if err = o.parse(c, args); errors.Is(err, flag.ErrHelp) {
		printExperiments(c)
	}
	if err != nil {
		return e, o, 0, err
	}
	if e.only != "" && o.protocol != e.only {
		return e, o, 0, usagef("attack %s needs -protocol %s: %s", e.name, e.only, e.because)
	}
	return e, o, trials, o.shrink(e.defaults[o.protocol])
}

func printExperiments(c console) {
	fmt.Fprint(c.stdout, "\nNAME is one of these, each with the defaults that replace those above:\n\n")
	for _, e := range experiments {
		fmt.Fprintf(c.stdout, "  %-9s%s\n", e.name, e.summary)
		for _, protocol := range slices.Sorted(maps.Keys(e.defaults)) {
			fmt.Fprintf(c.stdout, "%11s-protocol=%s -%s\n", "", protocol, strings.ReplaceAll(e.defaults[protocol], " ", " -"))
		}
	}
	fmt.Fprint(c.stdout, "\nWith -epsilon, -delta, -loss, -sessions, -meeting or -tracing, L, μ and t are planned instead.\n")
}
