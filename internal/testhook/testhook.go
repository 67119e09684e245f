// Package testhook is the one door through which the simulator, the attack experiments
// and the vector generator seed, watch or weaken a party. No importer can reach
// it, and a party that [Fit] was not called on has no trace of it.
package testhook

import (
	"context"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// Settings are all that can be done to a party through the door.
type Settings struct {
	// Seed makes its paths and shuffles repeat. Onions still take their keys
	// from crypto/rand.
	Seed [32]byte

	Flaws Flaws

	// Inspect, if not nil, sees each valid onion and what it peeled to.
	Inspect func(received []byte, peeled onion.Result)
}

// Flaws each switch a defence off, so that an experiment can show that it wins
// without that defence.
type Flaws struct {
	NoReplayCheck bool
	NoShuffle     bool
	NoSelfPairs   bool // Π_a: a party has no checkpoints with itself
	NoNoise       bool // a relay adds no dummies; the first batch keeps its own
}

// Fit applies the settings to a party of one of this module's protocols, before its
// Start. The engine sets it, since packages outside mix cannot import the engine.
var Fit func(party mix.Party, s Settings)

type flawsKey struct{}

// WithFlaws returns a context under which the simulator runs flawed parties.
func WithFlaws(ctx context.Context, f Flaws) context.Context {
	return context.WithValue(ctx, flawsKey{}, f)
}

// FlawsOf returns what [WithFlaws] put in ctx.
func FlawsOf(ctx context.Context) Flaws {
	f, _ := ctx.Value(flawsKey{}).(Flaws)
	return f
}
