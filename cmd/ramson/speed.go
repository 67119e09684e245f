package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/ramson-project/ramson/internal/parallel"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// A workload is what a session's time goes into.
type workload struct {
	shape  onion.Params
	layers float64 // each formed once and peeled once
	batch  float64 // onions that a server peels at a time

	// setup is the work on keys that a network does once, and schedules that on
	// checkpoints in each session. The unit is making one party's keys.
	setup, schedules float64
}

// The costs of a pairwise key and of one use of it, in a workload's unit.
const pairwiseCost, prfCost = 0.6, 0.005

// workload counts the work of a session. A nil input has one message per party.
func (o *options) workload(p parameters, input [][]mix.Message) workload {
	n, cost := float64(p.Parties), p.report.Cost
	w := workload{shape: p.params.Onion(o.suite, o.goal.MessageSize), layers: n * cost.Layers, batch: cost.ServerLoad, setup: n}
	if p.Protocol == "active" {
		for _, msgs := range input {
			w.layers += float64((len(msgs) - 1) * cost.Rounds)
		}
		w.batch = w.layers / n / float64(cost.Rounds)
		slots := checkpoint.Params{Parties: p.Parties, Rounds: p.Hops, Checkpoints: p.Checkpoints}.Slots()
		w.setup += n * n * pairwiseCost
		w.schedules = n * n * float64(p.Hops) * float64(slots) * prfCost
	}
	return w
}

// mayExceed reports whether so many sessions could take that long on a slow core.
// If not, they are not worth measuring.
func (w workload) mayExceed(d time.Duration, sessions int) bool {
	const slowKeys, slowLayer, slowByte = 2e-3, 5e-4, 2e-8 // seconds
	session := w.layers*(slowLayer+slowByte*float64(w.shape.Size())) + w.schedules*slowKeys
	return w.setup*slowKeys+float64(sessions)*session > d.Seconds()
}

// A forecast is how many seconds a workload's parts will take.
type forecast struct{ setup, session float64 }

// measure times a miniature of the workload on that many cores at once: onions of
// the same size, in batches of the same size, through one server of Π_p. It takes
// about a tenth of a second, unless the onions are huge.
func (w workload) measure(ctx context.Context, cores int) (forecast, error) {
	const fullBatch, mostHops, mostBytes, keys, sample = 32, 16, 4 << 20, 16, 60 * time.Millisecond
	protocol := passive.Params{Hops: max(1, min(w.shape.MaxHops-1, mostHops)), Servers: firstParties(1)}
	size := min(w.shape.Size()-protocol.Onion(w.shape.Suite, 0).Size(), onion.MessageSizeLimit)
	parties := max(1, int(math.Round(min(w.batch, fullBatch, mostBytes/float64(w.shape.Size())))))

	perKeys, err := timeEach(cores, sample/3, func() error {
		_, err := sim.NewNetwork(keys, w.shape.Suite, 0)
		return err
	})
	if err != nil {
		return forecast{}, err
	}
	network, err := sim.NewNetwork(parties, w.shape.Suite, 0)
	if err != nil {
		return forecast{}, err
	}
	perSession, err := timeEach(cores, sample, func() error {
		_, err := network.Run(ctx, sim.Session{Protocol: sim.Passive(protocol), MessageSize: max(0, size), Workers: 1})
		return err
	})
	perKey, perLayer := perKeys/keys, perSession/float64(parties*(protocol.Hops+1))
	return forecast{w.setup * perKey, w.layers*perLayer + w.schedules*perKey}, err
}

// timeEach calls f over and over on that many cores, and returns the seconds per
// call. Cores that are shared or throttled count for what they give.
func timeEach(cores int, sample time.Duration, f func() error) (float64, error) {
	start, calls := time.Now(), make([]int, cores)
	err := parallel.For(cores, cores, func(i int) error {
		for ; calls[i] == 0 || time.Since(start) < sample; calls[i]++ {
			if err := f(); err != nil {
				return err
			}
		}
		return nil
	})
	total := 0
	for _, n := range calls {
		total += n
	}
	return time.Since(start).Seconds() / float64(total), err
}

// expect says how long the command will take, if that is long. Unlike progress, it
// goes into a pipe or a log too.
func (c console) expect(seconds float64) {
	if seconds > c.patience.Seconds() {
		fmt.Fprintf(c.stderr, "ramson: this should take about %s on this machine\n", roughly(seconds))
	}
}

func roughly(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 100*60:
		return fmt.Sprintf("%.0f minutes", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.0f hours", seconds/3600)
	}
	return fmt.Sprintf("%.0f days", seconds/(24*3600))
}
