package attack_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/cmd/ramson/internal/attack"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

func Example() {
	network, err := sim.NewNetwork(4, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	lab := attack.Lab{Network: network, Protocol: attack.Passive(passive.Params{Hops: 2, Servers: []onion.PartyID{0, 1}}), Trials: 10}
	score, err := lab.Drop(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", score.Success)
	// Output: {1.00 0.72 1.00}
}
