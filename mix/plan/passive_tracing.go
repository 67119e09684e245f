package plan

import (
	"fmt"
	"math"
)

// Tracing returns the tracing bound, ½·√((onions − 1)·ρ^rounds) capped at 1, and
// its ρ. In each round, onions whose paths the adversary does not know each go to a
// uniformly chosen server, and it watches a share of the servers. The bound is on
// the expected total variation from uniform of its belief about one onion. Each
// round multiplies that belief's expected squared distance by exactly ρ.
func Tracing(onions, servers int, watched float64, rounds int) (bound, rho float64, err error) {
	if onions < 2 || servers < 1 || rounds < 0 {
		return 0, 0, fmt.Errorf("plan: %d onions, %d servers and %d rounds, want at least 2, 1 and 0",
			onions, servers, rounds)
	}
	if !(watched >= 0 && watched <= 1) {
		return 0, 0, fmt.Errorf("plan: the watched share is %v, want 0 to 1", watched)
	}
	rho = shrink(float64(onions), float64(servers), watched)
	return chance(logTrace(float64(onions), rho, rounds)), rho, nil
}

// shrink returns ρ.
func shrink(onions, servers, watched float64) float64 {
	occupied := -servers * math.Expm1(onions*math.Log1p(-1/servers))
	return watched + (1-watched)*(occupied-1)/(onions-1)
}

// logTrace returns the logarithm of the tracing bound.
func logTrace(onions, rho float64, rounds int) float64 {
	log := math.Log(onions - 1)
	if rounds > 0 { // ρ may be 0
		log += float64(rounds) * math.Log(rho)
	}
	return log/2 - math.Ln2
}
