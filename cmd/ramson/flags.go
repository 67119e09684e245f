package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ramson-project/ramson/internal/number"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// options are the flags that describe a run.
type options struct {
	flags *flag.FlagSet
	given map[string]bool

	protocol string
	parties  int
	suite    onion.Suite
	input    string
	seed     uint64
	json     bool

	// goal holds the target flags as given. The target method completes it.
	goal plan.Target

	tracing bool

	// running says that the parameters are to be run here, not only shown. If so,
	// blank is the session less its protocol and input.
	running bool
	blank   sim.Session

	servers, hops             int
	checkpoints, threshold    int
	noise, messages           int
	branching, height, packet int
}

// protocolsOf lists, for each flag that not every protocol takes, those that do.
var protocolsOf = map[string][]string{
	"servers":     {"passive", "padded"},
	"hops":        {"active", "noisy", "passive"},
	"noise":       {"noisy"},
	"messages":    {"noisy"},
	"checkpoints": {"active"},
	"threshold":   {"active"},
	"branching":   {"padded"},
	"height":      {"padded"},
	"packet":      {"padded"},
	"meeting":     {"passive"},
	"tracing":     {"passive"},
}

// newOptions defines the flags of a command that runs sessions. The command may
// add its own before it parses.
func newOptions(command string) *options {
	o := newPlanOptions(command)
	o.running = true
	o.flags.StringVar(&o.input, "input", "", "send each non-blank line of a text `file` (- is standard input) between random parties")
	number.Var(o.flags, &o.seed, "seed", 0, "repeat the run that printed this `number` (default random)")
	o.count(&o.goal.MessageSize, "message-size", 0, onion.MessageSizeLimit, "onions hold this many `bytes` (default the longest message)")
	return o
}

// newPlanOptions defines the flags that choose a protocol and its parameters.
func newPlanOptions(command string) *options {
	o := &options{flags: flag.NewFlagSet(command, flag.ContinueOnError), parties: 32, suite: onion.X25519AES128GCM}
	f := o.flags
	f.StringVar(&o.protocol, "protocol", "active", "`name`: active (Π_a), noisy (Π_ν), passive (Π_p) or padded (Π_n, Π_n+)")
	o.count(&o.parties, "parties", 1, pki.MaxMembers, "number of parties `N` (default 32)")
	o.count(&o.servers, "servers", 1, pki.MaxMembers, "passive, padded: the first `n` parties are servers (default ⌈√N⌉)")
	o.count(&o.hops, "hops", 1, onion.HopLimit-1, "active, noisy, passive: `L` hops before the recipient (default planned)")
	o.count(&o.checkpoints, "checkpoints", 1, checkpoint.MaxCheckpoints, "active: a party expects `μ` checkpoints per round (default planned)")
	o.count(&o.threshold, "threshold", 0, 1<<31-1, "active: a party aborts if more than `t` are missing in a round (default planned)")
	o.count(&o.noise, "noise", 1, 1<<24, "noisy: a party adds `ν` dummies to each round (default planned)")
	o.count(&o.messages, "messages", 1, 1<<24, "noisy: a party has room for `B` messages (default 1; run makes room for its input)")
	o.count(&o.branching, "branching", 1, pki.MaxMembers, "padded: the butterfly has `B` links out of each server")
	o.count(&o.height, "height", 1, onion.HopLimit-1, "padded: the butterfly has `H` servers on a path (default 2, which is Π_n)")
	o.count(&o.packet, "packet", 1, 1<<24, "padded: `k` onions on each link between servers (default planned)")
	f.Func("suite", "`name`: aes, chacha or xwing (default aes)", func(s string) (err error) {
		o.suite, err = onion.ParseSuite(s)
		return err
	})
	o.defineTarget()
	f.BoolVar(&o.json, "json", false, "print one JSON object")
	return o
}

// count defines a flag for a whole number in a range.
func (o *options) count(v *int, name string, least, most int, usage string) {
	o.flags.Func(name, usage, func(s string) (err error) {
		if *v, err = number.Whole[int](s); errors.Is(err, number.ErrAmbiguous) {
			return err
		}
		if err != nil || *v < least || *v > most {
			return fmt.Errorf("want a whole number from %d to %d", least, most)
		}
		return nil
	})
}

// parseFlags reads a command line that has only flags.
func parseFlags(c console, f *flag.FlagSet, args []string) error {
	f.SetOutput(io.Discard)
	command, _, _ := strings.Cut(f.Name(), " ") // without attack's NAME, so that it can be typed
	switch err := f.Parse(args); {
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

// parse reads the command line, and refuses flags that the protocol would ignore.
func (o *options) parse(c console, args []string) error {
	if err := parseFlags(c, o.flags, args); err != nil {
		return err
	}
	if !slices.Contains([]string{"active", "noisy", "passive", "padded"}, o.protocol) {
		return usagef("unknown -protocol %q: want active, noisy, passive or padded", o.protocol)
	}
	if o.tracing && o.goal.Meeting {
		return usagef("give only one of -tracing and -meeting")
	}
	o.given = map[string]bool{}
	o.flags.Visit(func(f *flag.Flag) { o.given[f.Name] = true })
	for _, name := range slices.Sorted(maps.Keys(protocolsOf)) {
		if o.given[name] && !slices.Contains(protocolsOf[name], o.protocol) {
			return usagef("-%s does not apply to -protocol %s", name, o.protocol)
		}
	}
	if !o.given["seed"] {
		o.seed = uint64(rand.Uint32()) // short enough to retype, and exact in any JSON reader
	}
	return nil
}
