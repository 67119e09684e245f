package engine

import (
	"fmt"
	"math/rand/v2"
	"reflect"

	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// A Hidden engine is the one field of each protocol's Party. Embedded under an
// unexported name, it adds nothing to the Party's API, or to what printing one shows.
type Hidden struct{ box secret.Box[Engine] }

// HiddenWithDoor is for the Party types that were released with a field named Door.
type HiddenWithDoor struct {
	box  secret.Box[Engine]
	Door struct{} // has no use
}

// WithDoor converts h.
func WithDoor(h Hidden) HiddenWithDoor { return HiddenWithDoor{box: h.box} }

func (h HiddenWithDoor) engine() *Engine { return h.box.Get() }

func (h Hidden) engine() *Engine { return h.box.Get() }

// Of returns a party's engine. It returns nil for an importer's party, even one
// that embeds ours, and for a nil or zero one, on which Start and Step fail cleanly.
func Of(p mix.Party) *Engine {
	holder, ok := p.(interface{ engine() *Engine })
	if !ok {
		return nil
	}
	party := reflect.Indirect(reflect.ValueOf(p))
	if !party.IsValid() || party.Field(0).Type().PkgPath() != reflect.TypeFor[Hidden]().PkgPath() {
		return nil
	}
	return holder.engine()
}

// New checks c and p, has join make the rules of party self, and returns an engine
// that has not started.
func New(c mix.Config, p mix.Profiler, join func(c mix.Config, self onion.PartyID) (Rules, error)) (Hidden, error) {
	if c.Workers < 0 {
		return Hidden{}, fmt.Errorf("mix: Workers is %d, must not be negative", c.Workers)
	}
	self, err := c.Identity.ID(c.Directory)
	if err != nil {
		return Hidden{}, err
	}
	if err := p.Validate(c.Directory.Len()); err != nil {
		return Hidden{}, err
	}
	shape := p.Onion(c.Directory.Suite(), c.MessageSize)
	if err := shape.Validate(); err != nil {
		return Hidden{}, err
	}
	rules, err := join(c, self)
	if err != nil {
		return Hidden{}, err
	}
	e := &Engine{
		shape:       shape,
		rules:       rules,
		directory:   c.Directory,
		key:         c.Identity.OnionKey(),
		self:        self,
		workers:     c.Workers,
		digest:      sessionDigest(c, p.Profile(c.Directory.Len())),
		random:      rand.New(systemSource{}),
		beforeBatch: func() error { return nil },
	}
	e.peel = e.peelEachOnce
	return Hidden{secret.Hide(e)}, nil
}

// AsParty returns a protocol's party as a [mix.Party], which is nil on an error,
// where a nil pointer in an interface would not be.
func AsParty[P mix.Party](p P, err error) (mix.Party, error) {
	if err != nil {
		return nil, err
	}
	return p, nil
}

// BeforeEachBatch makes the party call f, from any of its workers, before each
// batch of paths that it draws and of onions that it forms or peels. f may wait,
// which pauses the party, or fail. A Start that fails so has changed nothing. A
// Step that does ends the party's session.
func (e *Engine) BeforeEachBatch(f func() error) { e.beforeBatch = f }

// SkipStart lets a party relay and receive when it had no time for Start. To the
// others, its onions of round 1 were lost.
func (e *Engine) SkipStart() { e.round = max(e.round, 1) }
