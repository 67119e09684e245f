package session

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/onion"
)

var timing = flag.Int("timing", 0, "measure on the real clock, over this many sessions, whether the wire shows a message")

// TestTiming times the calls of a node that writes to itself in a random half of its
// sessions, and works for 5 ms on each message and delivery. A rank is the chance that
// one observation orders a session with a message and one without rightly.
func TestTiming(t *testing.T) {
	if *timing == 0 {
		t.Skip("needs an idle machine and, say, -timing 800")
	}
	for name, protocol := range map[string]mix.Protocol{"direct": direct.Params{}, "noisy": noisy.Params{Hops: 1, Noise: 4}} {
		t.Run(name, func(t *testing.T) {
			ranks, deviation := measure(t, protocol, *timing, func(Spec) { work(1) })
			t.Logf("ranks %v, with a standard deviation of %.3f if blind", ranks, deviation)
			for observed, rank := range ranks {
				assert.InDelta(t, 0.5, rank, 4*deviation, observed)
			}
		})
	}
	t.Run("control", func(t *testing.T) {
		ranks, deviation := measure(t, direct.Params{}, 100, func(s Spec) {
			wakeAt(t.Context(), s.end().Add(-3*ms))
			work(4 * runtime.GOMAXPROCS(0))
		})
		t.Logf("ranks %v, for work that runs into the next round", ranks)
		assert.Greater(t, ranks["next Send"], 0.5+4*deviation, "the test above would not have failed")
	})
}

// work keeps that many goroutines busy for 5 ms each.
func work(goroutines int) {
	var group sync.WaitGroup
	for range goroutines {
		group.Go(func() {
			for began := time.Now(); time.Since(began) < 5*ms; {
			}
		})
	}
	group.Wait()
}

// A stopwatch is a Transport that notes how late each session's calls are.
type stopwatch struct {
	Memory
	first                    uint64
	opened, firstSent, close []time.Duration
}

type timedLink struct {
	Link
	watch *stopwatch
	spec  Spec
}

func (w *stopwatch) Open(ctx context.Context, s Spec, self onion.PartyID, deliver func([]byte)) (Link, error) {
	w.opened[s.Number-w.first] = time.Since(s.Start)
	link, err := w.Memory.Open(ctx, s, self, deliver)
	return timedLink{link, w, s}, err
}

func (l timedLink) Send(ctx context.Context, bundles []Bundle) error {
	if late := time.Since(l.spec.Start); late < l.spec.Round {
		l.watch.firstSent[l.spec.Number-l.watch.first] = late
	}
	return l.Link.Send(ctx, bundles)
}

func (l timedLink) Close() error {
	l.watch.close[l.spec.Number-l.watch.first] = time.Since(l.spec.Start)
	return l.Link.Close()
}

func measure(t *testing.T, p mix.Protocol, sessions int, onDelivery func(Spec)) (ranks map[string]float64, deviation float64) {
	n := newNetworkOf(t, 1, p)
	n.spec.Start, n.spec.MessageSize = time.Now().Add(300*ms), 64<<10
	n.spec.Round = 128 * ms / time.Duration(n.spec.rounds())
	times := func() []time.Duration { return make([]time.Duration, sessions) }
	watch := &stopwatch{first: n.spec.Number, opened: times(), firstSent: times(), close: times()}
	n.nodes[0].Transport = watch

	random, writes := rand.New(rand.NewPCG(1, 2)), make([]bool, sessions)
	for i := range writes {
		writes[i] = random.IntN(2) == 1
	}
	spec, failed := n.spec, 0
	for result, err := range n.nodes[0].Series(t.Context(), n.spec, sessions, func(s Spec) ([]mix.Message, error) {
		if !writes[s.Number-watch.first] {
			return nil, nil
		}
		work(1)
		return []mix.Message{{Body: make([]byte, s.MessageSize)}}, nil
	}) {
		if len(result.Delivered) > 0 {
			onDelivery(spec)
		}
		if err != nil {
			failed++
		}
		spec = spec.Next()
	}
	t.Logf("%d of %d sessions had a fault", failed, sessions)
	require.Less(t, failed, sessions/2, "the machine is too busy")

	ranks = map[string]float64{}
	for name, observe := range map[string]func(i int) time.Duration{
		"Open":          func(i int) time.Duration { return watch.opened[i] },
		"later Open":    func(i int) time.Duration { return watch.opened[i+2] },
		"Send":          func(i int) time.Duration { return watch.firstSent[i] },
		"Close":         func(i int) time.Duration { return watch.close[i] },
		"next Send":     func(i int) time.Duration { return watch.firstSent[i+1] },
		"Close to Send": func(i int) time.Duration { return watch.firstSent[i+1] - watch.close[i] },
	} {
		observed := map[bool][]time.Duration{}
		for i := 1; i < sessions-2; i++ { // the first Spec is the rule's exception
			observed[writes[i]] = append(observed[writes[i]], observe(i))
		}
		ranks[name], deviation = rank(observed[true], observed[false])
		ranks[name] = math.Round(100*ranks[name]) / 100
	}
	return ranks, deviation
}

// rank is Mann and Whitney's statistic, with its standard deviation between equals.
func rank(with, without []time.Duration) (rank, deviation float64) {
	for _, a := range with {
		for _, b := range without {
			if a > b {
				rank++
			} else if a == b {
				rank += 0.5
			}
		}
	}
	pairs := float64(len(with) * len(without))
	return rank / pairs, math.Sqrt(float64(len(with)+len(without)+1) / (12 * pairs))
}
