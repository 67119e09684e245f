package attack

import (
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

// A Tracing is the outcome of [Lab.Trace].
type Tracing struct {
	Onions, Watched int     // honest onions, M, and corrupt servers
	Rho             float64 // the planner's

	// Rounds[r-1] is the squared distance of the belief from uniform, after round r.
	Rounds []Comparison

	// Named is the share of trials in which the adversary named the target's
	// recipient, by supposing that servers keep their batches in order. If they
	// shuffle, and the belief is true, that is 1/M plus the last distance.
	Named Comparison
}

// A Comparison sets a measurement beside the planner's prediction.
type Comparison struct {
	Estimate
	Predicted float64 `json:"predicted"`
}

// Trace plays a passive adversary against Π_p, and measures how fast it loses
// track of an onion.
func (l *Lab) Trace(ctx context.Context) (Tracing, error) {
	servers, hops := l.Protocol.Profile(l.parties()).Servers, l.hops()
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
		named[i] = oneIf(t.pointsAt(trial.first))
		return err
	})
	if err != nil {
		return Tracing{}, err
	}

	result := Tracing{Onions: len(l.honest())}
	for _, id := range l.Corrupt {
		if slices.Contains(servers, id) {
			result.Watched++
		}
	}
	watched := float64(result.Watched) / float64(len(servers))
	_, result.Rho, err = plan.Tracing(result.Onions, len(servers), watched, hops)
	blind := 1 / float64(result.Onions)
	for r, samples := range distances {
		predicted := (1 - blind) * math.Pow(result.Rho, float64(r+1))
		result.Rounds = append(result.Rounds, Comparison{mean(samples), predicted})
	}
	result.Named = Comparison{share(named), blind + result.Rounds[hops-1].Predicted}
	return result, err
}
