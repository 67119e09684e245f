package rig_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/internal/rig"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

func Example() {
	network, err := sim.NewNetwork(2, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	session := sim.Session{Protocol: sim.Noisy(noisy.Params{Hops: 3, Noise: 1})}
	for _, flaws := range []rig.Flaws{{}, {NoNoise: true}} {
		report, err := network.Run(rig.WithFlaws(context.Background(), flaws), session)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(report.Stats.Padding, "added, and", report.Stats.Dummies, "dummies in all")
	}
	// Output:
	// 6 added, and 10 dummies in all
	// 0 added, and 4 dummies in all
}
