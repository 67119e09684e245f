package stats_test

import (
	"fmt"
	"math"

	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

func Example() {
	coins := stats.Dist{N: 128, P: 0.5}
	fmt.Printf("no heads: 2^%.0f\n", coins.LogAtMost(0)/math.Ln2)
	fmt.Printf("δ at ε = 1: %.2e\n", stats.Divergence(coins, coins, 1, 1e-30))
	// Output:
	// no heads: 2^-128
	// δ at ε = 1: 3.88e-06
}
