package noisy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// The traffic is the same with a message as without. These parameters are toys:
// package plan finds ones that are private.
func Example() {
	network, err := sim.NewNetwork(4, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	protocol := sim.Noisy(noisy.Params{Hops: 3, Noise: 2})
	for i, msgs := range [][]mix.Message{{{To: 2, Body: []byte("hello")}}, nil} {
		session := sim.Session{Protocol: protocol, Number: uint64(i), MessageSize: 16, Input: [][]mix.Message{msgs}}
		report, err := network.Run(context.Background(), session)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d onions on the links, and party 2 got %q\n", report.Onions, report.Output[2])
	}
	// Output:
	// 96 onions on the links, and party 2 got ["hello"]
	// 96 onions on the links, and party 2 got []
}
