package plan_test

import (
	"fmt"
	"log"
	"math"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan"
)

func Example() {
	target := plan.Target{Parties: 128, Corrupt: 0.2, Epsilon: math.Ln2, Delta: 1e-4, Loss: 0.001}
	params, report, err := plan.Plan(target, active.Params{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", params) // ready for active.New
	fmt.Printf("δ %.3g, %.0f MiB per party\n", report.Delta, report.Cost.BytesSent/(1<<20))
	// Output:
	// {Hops:36 Checkpoints:39 Threshold:8}
	// δ 9.06e-05, 128 MiB per party
}

func ExamplePaper() {
	least, err := plan.Paper{Corrupt: 0.2, C: 0.5}.MinAlphaBeta(math.Ln2, 1e-4)
	if err != nil {
		log.Fatal(err)
	}
	root := math.Sqrt(least)
	params, err := plan.Paper{Lambda: 128, Alpha: root, Beta: root, Corrupt: 0.2, C: 0.5, D: 0.5}.Params()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("αβ ≥ %.0f: %+v\n", least, params)
	// Output:
	// αβ ≥ 4499: {Hops:3287 Checkpoints:3287 Threshold:525}
}
