package engine

import (
	"fmt"
	"math/rand/v2"

	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/internal/testhook"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// A Handle is how a protocol's Party holds its engine: embedded under an
// unexported name, it adds nothing to the Party's API, and nothing to what
// printing one shows.
type Handle struct {
	testhook.Door
	box secret.Box[Engine]
}

type holder interface{ held() *Handle }

func (h *Handle) held() *Handle { return h }

// A party points to a T that embeds a [Handle].
type party[T any] interface {
	*T
	holder
}

// New is every protocol's New. It checks c and p, then has join make the rules of
// party self, and returns a party that has not started.
func New[T any, P party[T]](c mix.Config, p mix.Protocol, join func(c mix.Config, self onion.PartyID) (Rules, error)) (P, error) {
	if c.Workers < 0 {
		return nil, fmt.Errorf("mix: Workers is %d, must not be negative", c.Workers)
	}
	self, err := c.Identity.ID(c.Directory)
	if err != nil {
		return nil, err
	}
	if err := p.Validate(c.Directory.Len()); err != nil {
		return nil, err
	}
	shape := p.Onion(c.Directory.Suite(), c.MessageSize)
	if err := shape.Validate(); err != nil {
		return nil, err
	}
	rules, err := join(c, self)
	if err != nil {
		return nil, err
	}
	e := &Engine{
		shape:     shape,
		rules:     rules,
		directory: c.Directory,
		key:       c.Identity.OnionKey(),
		self:      self,
		workers:   c.Workers,
		digest:    sessionDigest(c, rules),
		random:    rand.New(systemSource{}),
		stop:      func() error { return nil },
	}
	e.peel = e.procAll
	made := P(new(T))
	*made.held() = Handle{testhook.NewDoor(e.fit), secret.Hide(e)}
	return made, nil
}

// AsParty returns what [New] returned as a [mix.Party], which is nil on an error,
// where a nil pointer in an interface would not be.
func AsParty[P mix.Party](p P, err error) (mix.Party, error) {
	if err != nil {
		return nil, err
	}
	return p, nil
}

// Of returns a party's engine. For a nil or zero party it returns nil, on which
// Start and Step fail cleanly.
func Of[T any, P party[T]](p P) *Engine {
	if p == nil {
		return nil
	}
	return p.held().box.Get()
}

// ContextOf returns a round's context in the session of a party from [New]. It is
// public, and the same for all the parties.
func ContextOf(p mix.Party, round int) []byte { return behind(p).context(round) }

// Interrupt makes a party from [New] call stop, from any of its workers, before
// each batch of onions that it forms or peels, and fail with stop's error. A Start
// that fails so has changed nothing. A Step ends the party's session.
func Interrupt(p mix.Party, stop func() error) { behind(p).stop = stop }

func behind(p mix.Party) *Engine { return p.(holder).held().box.Get() }
