package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

type flagSet struct{ *flag.FlagSet }

// defineFlags returns the flags of r's command, which write to r.
func defineFlags(r *request) *flag.FlagSet {
	f := flagSet{flag.NewFlagSet(strings.Replace(r.command, "attack", "attack NAME", 1), flag.ContinueOnError)}
	f.defineParameters(r)
	f.defineTarget(r)
	f.BoolVar(&r.json, "json", false, "print one JSON object")
	if !r.runs() {
		f.count(&r.target.MessageSize, "message-size", 0, onion.MessageSizeLimit,
			"cost onions that hold this many `bytes` (default 256)")
		return f.FlagSet
	}
	f.count(&r.target.MessageSize, "message-size", 0, onion.MessageSizeLimit,
		"onions hold this many `bytes` (default the longest message)")
	f.StringVar(&r.input, "input", "",
		"send each non-blank line of a text `file` (- is standard input) between random parties")
	seedUsage := "repeat the run that printed this `number` (default random)"
	if r.command == "attack" {
		seedUsage = "with its -trials, " + seedUsage
		f.count(&r.trials, "trials", 1, 1_000_000,
			"run `n` trials, for aborts at each rate (default about 15 s of work on this machine, and at least 10)")
	}
	number.Var(f.FlagSet, &r.seed, "seed", 0, seedUsage)
	return f.FlagSet
}

func (f flagSet) defineParameters(r *request) {
	const parties, hops, onions = pki.MaxMembers, onion.HopLimit - 1, 1 << 24
	f.StringVar(&r.protocol, "protocol", r.protocol,
		"`name`: active (Π_a), noisy (Π_ν), passive (Π_p), padded (Π_n, Π_n+) or direct (no relays)")
	f.count(&r.target.Parties, "parties", 1, parties, "number of parties `N` (default 32)")
	f.count(&r.servers, "servers", 1, parties, "passive, padded: the first `n` parties are servers (default ⌈√N⌉)")
	f.count(&r.collector, "collector", 0, parties-1,
		"passive: all write to the party with this `ID`, which is no server; it cannot tell who sent what,\n"+
			"if all follow the protocol and no onion is lost")
	f.count(&r.hops, "hops", 1, hops, "active, noisy, passive: `L` hops before the recipient (default planned)")
	f.count(&r.checkpoints, "checkpoints", 1, checkpoint.MaxCheckpoints,
		"active: a party expects `μ` checkpoints per round (default planned)")
	f.count(&r.threshold, "threshold", 0, 1<<31-1,
		"active: a party aborts if more than `t` are missing in a round (default planned)")
	f.count(&r.noise, "noise", 1, onions, "noisy: a party adds `ν` dummies to each round (default planned)")
	f.count(&r.messages, "messages", 1, onions,
		"noisy, direct: a party has room for `B` messages, in direct to each party\n"+
			"(default 1, or in a run what -input needs)")
	f.count(&r.branching, "branching", 1, parties, "padded: the butterfly has `B` links out of each server")
	f.count(&r.height, "height", 1, hops, "padded: the butterfly has `H` servers on a path (default 2, which is Π_n)")
	f.count(&r.packet, "packet", 1, onions, "padded: `k` onions on each link between servers (default planned)")
	f.Func("suite", "`name`: aes, chacha or xwing (default aes)", func(s string) (err error) {
		r.target.Suite, err = onion.ParseSuite(s)
		return err
	})
}

func (f flagSet) defineTarget(r *request) {
	t := &r.target
	f.real(&t.Corrupt, "corrupt", func(x float64) bool { return x >= 0 && x < 1 },
		"at least 0 and below 1, such as 0.2 or 20%",
		"active, noisy, passive: the adversary has a share `κ` of the parties (default 0.1)")
	f.real(&t.Epsilon, "epsilon", func(x float64) bool { return x > 0 }, "above 0, such as 0.5 or 'ln 2' in quotes",
		"active, noisy: the target's `ε` (default ln 2)")
	f.real(&t.Delta, "delta", func(x float64) bool { return x > 0 && x < 1 },
		"above 0 and below 1, such as 1e-4 or 2^-40",
		"the target's `δ`, such as 1e-6 or 2^-40 (default 1e-4 for active and noisy, otherwise 2^-40)")
	f.real(&t.Loss, "loss", func(x float64) bool { return x >= 0 && x <= 1 }, "from 0 to 1, such as 0.001 or 0.1%",
		"active: plan for an innocent loss of this `share` of onions at each hop (default 0.001)")
	f.count(&t.Sessions, "sessions", 1, plan.MaxSessions,
		"hide `k` sessions' messages together: for noisy, k messages, at most one per session, however many run;\n"+
			"for active, every session that runs; for passive and padded, those that the secret affects (default 1)")
	f.BoolVar(&r.tracing, "tracing", false,
		"passive: hide only from an adversary that does not know the others' recipients (default any two permutations)")
	f.BoolVar(&t.Meeting, "meeting", false, "passive: hide only whether two senders swapped recipients")
}

// count defines a flag for a whole number in a range.
func (f flagSet) count(v *int, name string, least, most int, usage string) {
	f.Func(name, usage, func(s string) (err error) {
		*v, err = number.Whole[int](s)
		if errors.Is(err, number.ErrAmbiguous) || err == nil && least <= *v && *v <= most {
			return err
		}
		return fmt.Errorf("want a whole number from %d to %d", least, most)
	})
}

// real defines a flag for a finite number in a range, which want describes.
func (f flagSet) real(v *float64, name string, inRange func(float64) bool, want, usage string) {
	f.Func(name, usage, func(s string) (err error) {
		*v, err = number.Float(s)
		if errors.Is(err, number.ErrAmbiguous) || err == nil && inRange(*v) {
			return err
		}
		return fmt.Errorf("want a number %s", want)
	})
}

// parseFlags reads a command line that has only flags.
func parseFlags(c console, f *flag.FlagSet, args []string) error {
	f.SetOutput(io.Discard)
	command, _, _ := strings.Cut(f.Name(), " ") // without attack's NAME, so that it can be typed
	err := f.Parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(c.stdout, "Usage: ramson %s [flags]\n\n", f.Name())
		f.SetOutput(c.stdout)
		f.PrintDefaults()
		return err
	case err != nil && strings.HasPrefix(err.Error(), "invalid "): // a known flag, whose error says what it wants
		return usageError{err}
	case err != nil:
		return usagef("%w: ramson %s -h lists the flags", err, command)
	case f.NArg() > 0:
		return usagef("unexpected argument %q: ramson %s -h lists the flags", f.Arg(0), command)
	}
	return nil
}
