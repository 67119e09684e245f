package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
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
