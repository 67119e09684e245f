// Package meter measures benchmarks in units. One unit is the time of one
// crypto/ecdh X25519, sampled while the benchmark runs, so that a figure holds
// across clock speeds and says little about a noisy neighbour.
package meter

import (
	"crypto/ecdh"
	"crypto/rand"
	"flag"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"
)

// A Reading is what a piece of work cost. It includes the sampling, which takes
// about 0.5% of one core.
type Reading struct {
	Time   time.Duration // by the clock
	Unit   time.Duration // the mean sample
	Allocs uint64
	Peak   uint64 // the most bytes that the runtime held at any sample
}

// Units returns the time that each of n items took, in units.
func (r Reading) Units(n float64) float64 { return float64(r.Time) / float64(r.Unit) / n }

// Measure runs work on that many cores. The garbage collector shares them, so
// on one core the time is all the CPU time.
func Measure(cores int, work func()) Reading {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	s := newSampler()
	s.sample()
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stop:
				return
			case <-time.After(20 * time.Millisecond):
				s.sample()
			}
		}
	}()

	var r Reading
	func() {
		defer close(stop) // also if work fails its test
		allocs, start := mallocs(), time.Now()
		work()
		r.Time, r.Allocs = time.Since(start), mallocs()-allocs
	}()
	<-stopped
	s.sample()
	r.Unit, r.Peak = mean(s.units), s.peak
	return r
}

// mean leaves out the samples over twice the median: they were interrupted, and
// would flatter the benchmark.
func mean(samples []time.Duration) time.Duration {
	slices.Sort(samples)
	n, _ := slices.BinarySearch(samples, 2*samples[len(samples)/2]+1)
	var sum time.Duration
	for _, d := range samples[:n] {
		sum += d
	}
	return max(1, sum/time.Duration(n))
}

// A Cost is per item.
type Cost struct{ Units, Allocs float64 }

// Loop is the body of a benchmark on one core, in which each call of op handles
// n of the named items.
func Loop(b *testing.B, n int, item string, op func()) Cost {
	r := Measure(1, func() {
		for b.Loop() {
			op()
		}
	})
	return r.Report(b, float64(b.N)*float64(n), item)
}

// Report reports r as the cost of n of the named items. To keep rows short, a target
// has its of-target in place of the rate, and allocations need -benchmem.
func (r Reading) Report(b *testing.B, n float64, item string) Cost {
	c := Cost{r.Units(n), float64(r.Allocs) / n}
	b.ReportMetric(c.Units, "units/"+item)
	b.ReportMetric(0, "ns/op") // an op is a batch of any size
	if !strings.HasPrefix(b.Name(), "BenchmarkTarget") {
		b.ReportMetric(n/r.Time.Seconds(), item+"s/s")
	}
	if flag.Lookup("test.benchmem").Value.String() == "true" {
		b.ReportMetric(c.Allocs, "allocs/"+item)
	}
	return c
}

func mallocs() uint64 {
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return m.Mallocs
}

type sampler struct {
	key    *ecdh.PrivateKey
	memory []metrics.Sample
	units  []time.Duration
	peak   uint64
}

func newSampler() *sampler {
	key, err := ecdh.X25519().GenerateKey(rand.Reader)
	if err != nil {
		panic(err)
	}
	return &sampler{key: key, memory: []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}}
}

func (s *sampler) sample() {
	// The first exchange finds cold caches, and does not count.
	for i := range 3 {
		start := time.Now()
		if _, err := s.key.ECDH(s.key.PublicKey()); err != nil {
			panic(err)
		}
		if i > 0 {
			s.units = append(s.units, time.Since(start))
		}
	}
	metrics.Read(s.memory)
	s.peak = max(s.peak, s.memory[0].Value.Uint64()-s.memory[1].Value.Uint64())
}
