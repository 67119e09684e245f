package engine

import (
	"math/rand/v2"

	"github.com/ramson-project/ramson/internal/rig"
	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// Hooks are for the simulator. Only code in this module can reach them, so no
// importer can seed or weaken a party.
type Hooks struct {
	Flaws rig.Flaws

	// Inspect, if not nil, sees each valid onion and what it peeled to.
	Inspect func(round int, received []byte, peeled onion.Result)
}

// Seed makes the party's paths and shuffles repeat. Onions still take their keys
// from crypto/rand.
func (e *Engine) Seed(seed [32]byte) { e.random = rand.New(rand.NewChaCha8(seed)) }

// A Handle is how a protocol's Party holds its engine: embedded under an
// unexported name, it adds nothing to the Party's API, and nothing to what
// printing one shows.
type Handle struct {
	rig.Door
	box secret.Box[Engine]
}

// Handle returns a Handle that holds e.
func (e *Engine) Handle() Handle { return Handle{rig.NewDoor(e.Seed), secret.Hide(e)} }

type holder interface{ engine() *Engine }

func (h *Handle) engine() *Engine { return h.box.Get() }

// Behind returns the engine of a party that a protocol of this module made.
func Behind(p mix.Party) *Engine { return p.(holder).engine() }

// Of returns the engine of a party that embeds a [Handle]. For a nil or zero
// party it returns nil, on which Start and Step fail cleanly.
func Of[T any, P interface {
	*T
	holder
}](p P) *Engine {
	if p == nil {
		return nil
	}
	return p.engine()
}
