package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// A workload is what a session's time goes into.
type workload struct {
	shape  onion.Params
	layers float64 // each formed once and peeled once

	// A party forms so many layers at a time, and a server peels so many.
	formed, peeled float64

	// setup is the work on keys that a network does once, and schedules that on
	// checkpoints in each session. The unit is making one party's keys.
	setup, schedules float64
}

// The costs of a pairwise key and of one use of it, in a workload's unit.
const pairwiseCost, prfCost = 0.8, 0.006

// workload counts the work of a session. A nil input has one message per party.
func (o *options) workload(p parameters, input [][]mix.Message) workload {
	n, cost := float64(p.Parties), p.report.Cost
	w := workload{shape: p.params.Onion(o.suite, o.goal.MessageSize), layers: n * cost.Layers, formed: cost.Layers, peeled: cost.ServerLoad, setup: n}
	if p.Protocol == "active" {
		for _, msgs := range input {
			w.layers += float64((len(msgs) - 1) * cost.Rounds)
		}
		w.peeled = w.layers / n / float64(cost.Rounds)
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

// measure forecasts the work on that many cores, in a fraction of a second unless
// the onions are huge. It times samples on one core: they are too short for the
// system to be sure to spread them over several.
func (w workload) measure(cores int) (forecast, error) {
	// The simulator's own work, and a heap that has outgrown the caches, add this.
	const overhead = 1.25
	perKeys, keysErr := timeEach(func() error {
		_, err := sim.NewNetwork(1, w.shape.Suite, 0)
		return err
	})
	perLayer, err := w.timeLayer()
	scale := overhead / float64(cores)
	return forecast{scale * w.setup * perKeys, scale * (w.layers*perLayer + w.schedules*perKeys)}, cmp.Or(keysErr, err)
}

// timeLayer returns the seconds that it takes to form a layer and to peel one. The
// batches are as small as the workload's, since vector lanes may then stand empty.
func (w workload) timeLayer() (float64, error) {
	const fullBatch, mostBytes = 64, 4 << 20
	sample := func(n float64) int { return int(max(1, min(n, fullBatch, mostBytes/float64(w.shape.Size())))) }
	public, private, err := onion.Gen(w.shape.Suite)
	if err != nil {
		return 0, err
	}
	path := slices.Repeat([]onion.Hop{{Key: public}}, sample(float64(w.shape.MaxHops)))
	requests := slices.Repeat([]onion.Request{{Path: path}}, sample(min(w.formed, 4*fullBatch)/float64(len(path))))
	one, err := onion.FormOnion(w.shape, nil, path[:min(2, len(path))])
	if err != nil {
		return 0, err
	}
	batch := slices.Repeat([][]byte{one}, sample(w.peeled))

	forming, formErr := timeEach(func() error {
		_, err := onion.FormBatch(w.shape, requests)
		return err
	})
	peeling, peelErr := timeEach(func() error {
		_, errs := onion.ProcBatch(w.shape, private, 0, nil, batch)
		return errors.Join(errs...)
	})
	return forming/float64(len(requests)*len(path)) + peeling/float64(len(batch)), cmp.Or(formErr, peelErr)
}

// timeEach calls f over and over, and returns the seconds per call.
func timeEach(f func() error) (float64, error) {
	const sample = 40 * time.Millisecond
	for start, calls := time.Now(), 1.0; ; calls++ {
		err := f()
		if took := time.Since(start); err != nil || took >= sample {
			return took.Seconds() / calls, err
		}
	}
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
