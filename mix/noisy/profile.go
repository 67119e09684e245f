package noisy

import (
	"math"
	"sort"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
)

// Profile implements [mix.Profiler].
func (p Params) Profile(parties int) mix.Profile {
	messages, noise, hops := float64(p.messages()), float64(p.Noise), float64(p.Hops)
	// A message's last hop is left out, since it is the only one not drawn uniformly.
	total := hops*messages + noise*(hops+1)*(hops+2)/2
	return mix.Profile{
		Name:     "noisy",
		Encoding: engine.AppendUint32s(nil, p.Hops, p.Noise, p.messages()),
		Messages: p.messages(),
		Load:     func(round int) float64 { return messages + float64(round)*noise },
		Owed: engine.EachIsOwed(mix.Owed{
			Last:  engine.Fewest((hops+1)*noise, 1),
			Total: fewestOfBinomial(float64(parties)*total, total),
		}),
	}
}

// fewestOfBinomial bounds a binomial count from below. By Chernoff's bound, fewer
// has a chance under e^−14, which is 8.4·10⁻⁷.
func fewestOfBinomial(draws, mean float64) int {
	return sort.Search(int(min(mean, math.MaxInt32)), func(count int) bool {
		hits, misses := float64(count), draws-float64(count)
		exponent := hits*math.Log(max(hits, 1)/mean) + misses*math.Log(misses/(draws-mean))
		return exponent < 14
	})
}
