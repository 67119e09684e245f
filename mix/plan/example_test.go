package plan_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/plan"
)

func Example() {
	target := plan.Target{Parties: 128, Corrupt: 0.2, Epsilon: math.Ln2, Delta: 1e-4, Loss: 0.001}
	params, report, err := plan.Plan(target, active.Params{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", params) // ready for active.New
	fmt.Printf("%d rounds, %.0f MiB per party\n", report.Cost.Rounds, report.Cost.BytesSent/(1<<20))
	// Output:
	// {Hops:36 Checkpoints:39 Threshold:8}
	// 37 rounds, 128 MiB per party
}

func ExampleFindWitness() {
	target := plan.Target{Parties: 128, Corrupt: 0.2, Epsilon: math.Ln2, Delta: 1e-4}
	params, report, err := plan.Plan(target, noisy.Params{Messages: 4})
	if err != nil {
		log.Fatal(err)
	}
	w, err := plan.FindWitness(target, params)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", params) // ready for noisy.New
	fmt.Printf("with %d corrupt, by q %v and λ %.4g\n", report.CorruptParties, w.Q, w.Lambda)
	// Output:
	// {Hops:16 Noise:21 Messages:4}
	// with 25 corrupt, by q [5 8 14 23 34 48] and λ 36.03
}

func ExamplePlan_permutations() {
	for _, corrupt := range []float64{0.2, 0.7} {
		target := plan.Target{Parties: 10_000, Corrupt: corrupt, Delta: 0x1p-40, Permutations: true}
		params, report, err := plan.Plan(target, passive.Params{})
		switch {
		case errors.Is(err, plan.ErrOnlyTracing):
			fmt.Println("only a weaker promise is within reach")
		case err != nil:
			log.Fatal(err)
		default:
			fmt.Printf("%d hops, with %d of %d servers watched\n",
				params.Hops, report.CorruptServers, len(params.Servers))
		}
	}
	// Output:
	// 48 hops, with 20 of 100 servers watched
	// only a weaker promise is within reach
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
