package plan

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ramson-project/ramson/mix/active"
)

// Paper holds the constants from which "Practical and Provably Secure Onion Routing"
// derives Π_a's parameters. Its logarithms are to base 2.
type Paper struct {
	Lambda      int     // the security parameter λ, at least 2
	Alpha, Beta float64 // above 0
	Corrupt     float64 // κ, in [0, 1)
	C, D        float64 // in (0, 1)
}

// Params returns L = ⌈β·log²λ⌉, μ = ⌈α·log²λ⌉ and
// t = ⌊c·(1 − d)·(1 − κ)²·α·log²λ⌋. They may well be too large to run.
func (p Paper) Params() (active.Params, error) {
	if p.Lambda < 2 {
		return active.Params{}, fmt.Errorf("plan: lambda is %d, want at least 2", p.Lambda)
	}
	if err := cmp.Or(checkCorrupt(p.Corrupt), checkFraction("c", p.C), checkFraction("d", p.D)); err != nil {
		return active.Params{}, err
	}
	log := math.Log2(float64(p.Lambda))
	hops, checkpoints := p.Beta*log*log, p.Alpha*log*log
	if !(min(hops, checkpoints) > 0 && max(hops, checkpoints) <= math.MaxInt32) {
		return active.Params{}, fmt.Errorf(
			"plan: alpha and beta are %v and %v, want each above 0 and at most 2^31/log²λ", p.Alpha, p.Beta)
	}
	threshold := p.C * (1 - p.D) * (1 - p.Corrupt) * (1 - p.Corrupt) * checkpoints
	// A product that is whole on paper must not be rounded past its value.
	const noise = 1e-14
	return active.Params{
		Hops:        int(math.Ceil(hops * (1 - noise))),
		Checkpoints: int(math.Ceil(checkpoints * (1 - noise))),
		Threshold:   int(threshold * (1 + noise)),
	}, nil
}

// MinAlphaBeta returns the least α·β at which the paper's theorem gives (ε, δ):
// 36·(1 + ε/2)²·ln(4/δ) / ((1 − c)·(1 − κ)²·ε²). It reads only Corrupt and C.
func (p Paper) MinAlphaBeta(epsilon, delta float64) (float64, error) {
	err := cmp.Or(checkCorrupt(p.Corrupt), checkFraction("c", p.C), checkEpsilon(epsilon), checkDelta(delta))
	if err != nil {
		return 0, err
	}
	root := (1/epsilon + 0.5) / (1 - p.Corrupt)
	return 36 * root * root * math.Log(4/delta) / (1 - p.C), nil
}

func checkFraction(name string, x float64) error {
	if !(x > 0 && x < 1) {
		return fmt.Errorf("plan: %s is %v, want above 0 and below 1", name, x)
	}
	return nil
}
