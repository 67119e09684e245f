package engine_test

import (
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// direct is the least protocol there is: one round, and no relay. It is its own
// parameters and its own rules.
type direct struct{}

type party struct{ engine.Handle }

func (direct) Validate(int) error { return nil }

func (direct) Onion(s onion.Suite, messageSize int) onion.Params {
	return onion.Params{Suite: s, MaxHops: 1, MessageSize: messageSize}
}

func (d direct) NewParty(c mix.Config) (mix.Party, error) {
	p, err := engine.New[party](c, d, func(mix.Config, onion.PartyID) (engine.Rules, error) { return d, nil })
	return engine.AsParty(engine.Of(p), err)
}

func (direct) Encode() (string, []byte) { return "direct", nil }

func (direct) Begin(e *engine.Engine, msgs []mix.Message) ([]engine.Route, error) {
	return e.OneMessage(msgs, nil)
}

func (direct) Allows(int, onion.PartyID) bool { return false }

func (direct) EndRound(*engine.Engine, int, []onion.Result, *mix.Stats) ([]engine.Route, error) {
	return nil, nil
}

// Package mix tests the engine, through each of the real protocols.
func Example() {
	identity := check(pki.Generate(onion.X25519AES128GCM))
	directory := check(pki.NewDirectory([]*pki.Member{identity.Public()}))
	p := check(direct{}.NewParty(mix.Config{Identity: identity, Directory: directory, MessageSize: 8}))

	sent := check(p.Start([]mix.Message{{To: 0, Body: []byte("note")}}))[0].Onion
	out := check(p.Step([][]byte{sent, sent}))
	fmt.Printf("%s, and %d replayed\n", out.Delivered, out.Stats.Replayed)
	// Output: [note], and 1 replayed
}

func check[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
