package main

import (
	"cmp"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

// unset is the value of a flag that was left out, where 0 has a meaning.
const unset = -1

// A request is what a command line asks for. It is passed by value, and never changes.
type request struct {
	command string          // run, plan or attack
	typed   map[string]bool // the flags that the user gave

	protocol string
	target   plan.Target
	tracing  bool

	// The protocols' parameters. Those that are 0, or unset, are to be planned.
	servers, hops, collector  int
	checkpoints, threshold    int
	noise, messages           int
	branching, height, packet int

	input  string
	lines  [][]byte // of the input
	seed   uint64
	trials int
	json   bool
}

// parseRequest reads a command line and the input that it names, and chooses the parameters that it asks for.
func parseRequest(c console, command, presets string, args []string) (request, setup, error) {
	r, err := readFlags(c, command, presets, args)
	if err == nil {
		r, err = r.withInput()
	}
	if err != nil {
		return r, setup{}, err
	}
	s, err := protocols[r.protocol].choose(r)
	if err != nil {
		return r, s, usageError{err}
	}
	return r, s, nil
}

// readFlags starts from the defaults, and applies the presets and then the user's flags.
func readFlags(c console, command, presets string, args []string) (request, error) {
	r := request{command: command, protocol: "active", threshold: unset, collector: unset, target: plan.Target{
		Parties: 32, Suite: onion.X25519AES128GCM, Corrupt: 0.1, Epsilon: math.Ln2, Loss: 0.001, Sessions: 1,
	}}
	if err := defineFlags(&r).Parse(strings.Fields(presets)); err != nil {
		return r, err
	}
	flags := defineFlags(&r)
	r.seed = uint64(rand.Uint32()) // by default; short enough to retype, and exact in any JSON reader
	if err := parseFlags(c, flags, args); err != nil {
		return r, err
	}
	r.typed = map[string]bool{}
	flags.Visit(func(f *flag.Flag) { r.typed[f.Name] = true })
	r.target.Delta = cmp.Or(r.target.Delta, protocols[r.protocol].delta)
	return r, r.check()
}

// check refuses flags that contradict each other, and the parameters of another protocol.
func (r request) check() error {
	chosen, known := protocols[r.protocol]
	if !known {
		return usagef("unknown -protocol %q: want active, noisy, passive, padded or direct", r.protocol)
	}
	if r.tracing && r.target.Meeting {
		return usagef("give only one of -tracing and -meeting")
	}
	if r.collector != unset && (r.tracing || r.target.Meeting) {
		return usagef("-tracing and -meeting do not apply with -collector, which has a bound of its own")
	}
	if r.collector != unset && r.protocol != "passive" {
		return usagef("-collector does not apply to -protocol %s: give -protocol passive", r.protocol)
	}
	for _, name := range slices.Sorted(maps.Keys(r.typed)) {
		for _, other := range protocols {
			if slices.Contains(other.own, name) && !slices.Contains(chosen.own, name) {
				return usagef("-%s does not apply to -protocol %s", name, r.protocol)
			}
		}
	}
	return nil
}

// runs reports whether the parameters are to be run here, and not only shown.
func (r request) runs() bool { return r.command != "plan" }

// byHand reports whether a flag sets something that would otherwise be planned.
func (r request) byHand() bool {
	return r.hops > 0 || r.checkpoints > 0 || r.threshold != unset || r.noise > 0 || r.packet > 0
}

func (r request) serverCount() int {
	return cmp.Or(r.servers, int(math.Ceil(math.Sqrt(float64(r.target.Parties)))))
}
