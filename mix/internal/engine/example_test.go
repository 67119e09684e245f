package engine_test

import (
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// direct is the least protocol there is: one round, and no relay.
type direct struct{}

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
	c := mix.Config{Identity: identity, Directory: check(pki.NewDirectory([]*pki.Member{identity.Public()}))}
	p := engine.Protocol{Name: "direct", Onion: onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1, MessageSize: 8}}
	e := check(engine.New(c, check(engine.Self(c)), p, direct{}))

	sent := check(e.Start([]mix.Message{{To: 0, Body: []byte("note")}}))[0].Onion
	out := check(e.Step([][]byte{sent, sent}))
	fmt.Printf("%s, and %d replayed\n", out.Delivered, out.Stats.Replayed)
	// Output: [note], and 1 replayed
}

func check[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
