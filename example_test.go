package ramson_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// One message through Π_a, among eight parties in one process.
func Example() {
	network, err := sim.NewNetwork(8, onion.X25519AES128GCM, 1)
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
	fmt.Printf("%s\n", report.Output[5])
	// Output: [hello]
}
