// Package rig is the door through which the simulator, the attack experiments
// and the vector generator seed or weaken a party. No importer can reach it.
package rig

import "context"

// Flaws each switch a defence off, so that an experiment can show that it wins
// without that defence.
type Flaws struct {
	NoReplayCheck bool
	NoSelfPairs   bool
	NoShuffle     bool
}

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

// A Door is embedded in every party.
type Door struct{ seed func([32]byte) }

// NewDoor returns a door through which [Seed] calls seed.
func NewDoor(seed func([32]byte)) Door { return Door{seed} }

func (d *Door) door() *Door { return d }

// Seed makes a party's paths and shuffles repeat.
func Seed[Party any](p Party, seed [32]byte) { any(p).(interface{ door() *Door }).door().seed(seed) }
