package attack

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
)

// maxTraced is the most senders whose onions are followed in one trial. The mean
// is the same for one, but rare paths through watched servers carry much of it,
// and more senders meet more of those.
const maxTraced = 128

// Trace plays a passive adversary against Π_p, and measures how fast it loses track of an onion.
//
// Success is naming the target's recipient, by supposing that servers keep their batches in order. If they shuffle, and
// the belief is true, its chance is that of a blind guess plus the last distance.
func (l *Lab) Trace(ctx context.Context) (Result, error) {
	hops := l.hops()
	distances, named := make([][]float64, hops), make([]float64, l.Trials)
	for r := range distances {
		distances[r] = make([]float64, l.Trials)
	}
	err := l.each(l.Trials, func(i int, trial trial) error {
		t := newTracer(trial.honest[:min(maxTraced, len(trial.honest))], l.Corrupt)
		watch := func(round int, links []sim.Transmission) {
			t.watch(round, links)
			if round > 1 {
				distances[round-2][i] = t.distance()
			}
		}
		_, err := l.run(ctx, trial, sim.Adversary{Corrupt: l.Corrupt, Inspect: t.inspect, Watch: watch})
		named[i] = oneIf(slices.ContainsFunc(t.goingTo(trial.first), func(s suspect) bool { return s.inLine }))
		return err
	})
	onions, servers, watched := len(l.honest()), l.profile().Servers, 0.0
	for _, id := range l.Corrupt {
		watched += oneIf(slices.Contains(servers, id))
	}
	_, rho, planErr := plan.Tracing(onions, len(servers), watched/float64(len(servers)), hops)
	success := share(named)
	result := Result{Success: &success.Value, Interval: success.Interval, Blind: 1 / float64(onions), Rho: &rho}
	for r, samples := range distances {
		predicted := (1 - result.Blind) * math.Pow(rho, float64(r+1))
		result.Distances = append(result.Distances, Comparison{mean(samples), predicted})
	}
	result.Predicted = result.Blind + result.Distances[hops-1].Predicted
	return result, cmp.Or(err, planErr)
}
