package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
)

type experiment struct {
	name, summary string
	only, because string            // the one protocol that it applies to, if there is one, and why
	presets       map[string]preset // by protocol
	bounded       bool              // its inputs are ones for which the planner may bound the success
	run           func(*attack.Lab, context.Context) (attack.Result, error)
}

// A preset is flags at which enough trials take seconds. A user who states a target gets planned parameters in place
// of the toy ones.
type preset struct{ network, toy string }

var (
	// sparse has N well over L·μ: the target's onions then seldom end at one party, so its message stands out
	// wherever they can be told from the others'.
	sparse = preset{"-parties=128", "-hops=3 -checkpoints=3 -threshold=1"}

	// cheap is a network in which Π_ν can be attacked at its real parameters.
	cheap = preset{network: "-parties=32 -corrupt=0.2 -delta=1e-2"}
)

var experiments = []experiment{{
	name: "trace", summary: "watch all links and a share κ of the servers, and follow an onion through Π_p",
	only: "passive", because: "it follows a sender's one onion through uniform servers",
	presets: map[string]preset{"passive": {"-parties=100 -corrupt=0.2", "-hops=8"}}, run: (*attack.Lab).Trace,
}, {
	name: "drop", summary: "drop what the target sends in round 1, and see who goes without",
	// This threshold is never passed here, so the dummies are tested and not the abort.
	presets: map[string]preset{"active": {"-parties=10", "-hops=5 -checkpoints=15 -threshold=5"}, "noisy": cheap},
	run:     (*attack.Lab).Drop,
}, {
	name: "isolate", summary: "drop everyone else's onions in round 1, and see where the target's end",
	presets: map[string]preset{"active": sparse, "noisy": cheap}, run: (*attack.Lab).Isolate,
}, {
	name: "replay", summary: "copy the target's onions, and look for the copies at the end",
	presets: map[string]preset{"active": sparse, "noisy": cheap}, run: (*attack.Lab).Replay,
}, {
	name: "volume", summary: "judge by the numbers of onions sent and received, their parity included",
	// The planner fills in the rest, so that there is a promise to test.
	presets: map[string]preset{"active": {network: "-parties=4 -corrupt=0 -loss=0 -delta=1e-3"}, "noisy": cheap},
	run:     (*attack.Lab).Volume, bounded: true,
}, {
	name: "belief", summary: "keep the exact odds on each of Π_ν's onions, and drop all that cannot be the target's",
	only: "noisy", because: "its odds are exact only where relays add the noise",
	presets: map[string]preset{"noisy": cheap}, run: (*attack.Lab).Belief, bounded: true,
}, {
	name: "collect", summary: "see inside Π_p's collector, and keep the exact odds on which of two users wrote to it",
	only: "passive", because: "no other protocol hides a sender from its recipient",
	presets: map[string]preset{"passive": {network: "-parties=12 -corrupt=0.25 -delta=1e-2 -collector=0"}},
	run:     (*attack.Lab).Collect, bounded: true,
}, {
	name: "probe", summary: "drop one of the target's onions, and see from Π_a's aborts whether it was a dummy",
	only: "active", because: "no other protocol aborts",
	presets: map[string]preset{"active": {"-parties=3 -corrupt=0", "-hops=5 -checkpoints=8 -threshold=0"}},
	run:     (*attack.Lab).Probe,
}, {
	name: "aborts", summary: "drop onions at random, at rising rates, and count Π_a's aborts and deliveries",
	only: "active", because: "no other protocol aborts",
	presets: map[string]preset{"active": {"-parties=8", "-hops=4 -checkpoints=6 -threshold=2"}},
	run:     (*attack.Lab).Aborts,
}}

// findExperiment reads NAME, which only a call for help may leave out, and returns the flags after it.
func findExperiment(args []string) (experiment, []string, error) {
	var names []string
	for _, e := range experiments {
		if len(args) > 0 && args[0] == e.name {
			return e, args[1:], nil
		}
		names = append(names, e.name)
	}
	switch {
	case len(args) > 0 && !strings.HasPrefix(args[0], "-"):
		return experiment{}, nil, usagef("unknown attack %q: want %s", args[0], strings.Join(names, ", "))
	case slices.Contains(args, "-h") || slices.Contains(args, "-help") || slices.Contains(args, "--help"):
		return experiment{}, args, nil
	}
	return experiment{}, nil, usagef("name an attack before any flags: %s", strings.Join(names, ", "))
}

// presetsFor returns the flags that stand in for those that r leaves out.
func (e experiment) presetsFor(r request) string {
	p := e.presets[r.protocol]
	if e.only != "" {
		p.network += " -protocol=" + e.only
	}
	for _, name := range []string{"epsilon", "delta", "loss", "sessions", "meeting", "tracing"} {
		if r.typed[name] {
			return p.network
		}
	}
	return p.network + " " + p.toy
}

func printExperiments(w io.Writer) {
	fmt.Fprint(w, "\nNAME is one of these, each with the defaults that replace those above:\n\n")
	for _, e := range experiments {
		fmt.Fprintf(w, "  %-9s%s\n", e.name, e.summary)
		for _, protocol := range slices.Sorted(maps.Keys(e.presets)) {
			p := e.presets[protocol]
			fmt.Fprintf(w, "%11s-protocol=%s %s\n", "", protocol, strings.TrimSpace(p.network+" "+p.toy))
		}
	}
	fmt.Fprint(w, "\nWith -epsilon, -delta, -loss, -sessions, -meeting or -tracing, L, μ and t are planned instead.\n")
}
