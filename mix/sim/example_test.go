package sim_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// One session of Π_a, with parameters that are too small to hide much.
func Example() {
	const seed = 1
	network, err := sim.NewNetwork(8, onion.X25519AES128GCM, seed)
	if err != nil {
		log.Fatal(err)
	}
	report, err := network.Run(context.Background(), sim.Session{
		Protocol: sim.Active(active.Params{Hops: 6, Checkpoints: 4, Threshold: 1}),
		Input:    [][]mix.Message{2: {{To: 5, Body: []byte("hello")}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("party 5 got %q after %d rounds\n", report.Output[5], report.Rounds)
	// Output: party 5 got ["hello"] after 7 rounds
}

// An active adversary against Π_p, which does not resist one: it drops party 0's
// onion, and sees who goes without.
func ExampleAdversary() {
	network, err := sim.NewNetwork(4, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	const hops = 5
	served := make([]bool, 4)
	_, err = network.Run(context.Background(), sim.Session{
		Protocol: sim.Passive(passive.Params{Hops: hops, Servers: []onion.PartyID{2, 3}}),
		Input:    [][]mix.Message{{{To: 3}}, {{To: 0}}, {{To: 1}}, {{To: 2}}},
		Adversary: sim.Adversary{
			Tamper: func(round int, links []sim.Transmission) []sim.Transmission {
				return slices.DeleteFunc(links, func(t sim.Transmission) bool { return round == 1 && t.From == 0 })
			},
			Watch: func(round int, links []sim.Transmission) {
				if round == hops+1 {
					for _, t := range links {
						served[t.To] = true
					}
				}
			},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("party 0 wrote to party", slices.Index(served, false))
	// Output: party 0 wrote to party 3
}

// A passive adversary inside the only server follows party 0's onion to its end.
func ExampleAdversary_passive() {
	network, err := sim.NewNetwork(3, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	var followed []byte
	_, err = network.Run(context.Background(), sim.Session{
		Protocol: sim.Passive(passive.Params{Hops: 2, Servers: []onion.PartyID{2}}),
		Input:    [][]mix.Message{{{To: 1}}, {{To: 0}}},
		Adversary: sim.Adversary{
			Corrupt: []onion.PartyID{2},
			Watch: func(round int, links []sim.Transmission) {
				if round == 1 {
					followed = links[0].Onion
				}
			},
			Inspect: func(round int, peelings []sim.Peeling) {
				for _, p := range peelings {
					if bytes.Equal(p.Received, followed) {
						followed = p.Peeled.Onion
						fmt.Println("after round", round, "it goes to party", p.Peeled.Next)
					}
				}
			},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// after round 1 it goes to party 2
	// after round 2 it goes to party 1
}
