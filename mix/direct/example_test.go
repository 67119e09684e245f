package direct_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// In a group of 20, each link carries one onion, whether or not anyone writes.
// Package session runs such a group over a real network.
func Example() {
	network, err := sim.NewNetwork(20, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	for i, msgs := range [][]mix.Message{{{To: 2, Body: []byte("hello")}}, nil} {
		report, err := network.Run(context.Background(), sim.Session{
			Protocol: sim.Of(direct.Params{}), Number: uint64(i), MessageSize: 16, Input: [][]mix.Message{msgs},
		})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d onions on the links, and party 2 got %q\n", report.Onions, report.Output[2])
	}
	// Output:
	// 400 onions on the links, and party 2 got ["hello"]
	// 400 onions on the links, and party 2 got []
}
