package passive_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// Parties 4 and 7 write to each other, and the rest, being silent, to themselves:
// a permutation. The example in package mix drives parties without the simulator.
func Example() {
	network, err := sim.NewNetwork(9, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	report, err := network.Run(context.Background(), sim.Session{
		Protocol: sim.Passive(passive.Params{Hops: 10, Servers: []onion.PartyID{0, 1, 2}}),
		Input: [][]mix.Message{
			4: {{To: 7, Body: []byte("ping")}},
			7: {{To: 4, Body: []byte("pong")}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %s in %d rounds\n", report.Output[7], report.Output[4], report.Rounds)
	// Output: [ping] [pong] in 11 rounds
}

// A survey. Party 0 learns the answers, but not who gave which. These parameters
// are toys: package plan finds ones that are private.
func Example_collector() {
	network, err := sim.NewNetwork(6, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	const collector onion.PartyID = 0
	report, err := network.Run(context.Background(), sim.Session{
		Protocol: sim.Of(passive.Params{Hops: 4, Servers: []onion.PartyID{1, 2}, Collector: new(collector)}),
		Input: [][]mix.Message{
			3: {{To: collector, Body: []byte("yes")}},
			5: {{To: collector, Body: []byte("no")}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, answer := range report.Output[collector] {
		fmt.Printf("%s\n", answer)
	}
	// Unordered output:
	// yes
	// no
}
