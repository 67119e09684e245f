package bench

import (
	"crypto/ecdh"
	"crypto/rand"
	"math"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/bench/internal/meter"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// limits are the targets for onions, in units, by X25519 path. X-Wing has none on
// the scalar path, where its cost is mostly circl's ML-KEM.
var limits = map[string]struct{ procBatch, procOnion, form, xwingProcBatch, xwingProcOnion, xwingForm float64 }{
	"avx512-ifma": {0.13, 0.52, 0.17, 0.80, 1.4, 0.85},
	"avx2":        {0.45, 0.65, 0.60, 1.25, 1.4, 1.35},
	"scalar":      {procBatch: 0.85, procOnion: 0.85, form: 1.25},
}

// BenchmarkTarget has a row for each of the project's targets. Those for whole
// sessions are set for a CPU with IFMA. of-target is the row's worst figure
// divided by its limit: at most 1 meets the target.
func BenchmarkTarget(b *testing.B) {
	row := func(name string, shares func(b *testing.B) []float64) {
		b.Run("path="+onion.X25519Path()+"/row="+name, func(b *testing.B) {
			if share := slices.Max(shares(b)); !math.IsInf(share, 1) { // else there is no limit
				b.ReportMetric(share, "of-target")
			}
		})
	}
	limit := limits[onion.X25519Path()]
	xwing := shape{suite: "xwing", hops: 5, msg: 1024}

	row("ProcBatch", func(b *testing.B) []float64 {
		c := procBatch(b, peeledShape, 1024)
		return []float64{c.Units / limit.procBatch, c.Allocs / 4}
	})
	row("ProcOnion", func(b *testing.B) []float64 {
		return []float64{procOnion(b, peeledShape).Units / limit.procOnion}
	})
	row("FormOnion", func(b *testing.B) []float64 {
		return []float64{formOnion(b, formedShape).Units / limit.form}
	})
	row("ProcBatch-xwing", func(b *testing.B) []float64 {
		return []float64{procBatch(b, xwing, 1024).Units / limit.xwingProcBatch}
	})
	row("ProcOnion-xwing", func(b *testing.B) []float64 {
		return []float64{procOnion(b, xwing).Units / limit.xwingProcOnion}
	})
	row("FormOnion-xwing", func(b *testing.B) []float64 {
		return []float64{formOnion(b, shape{suite: "xwing", hops: 16, nonce: 16, msg: 256}).Units / limit.xwingForm}
	})
	row("direct-1000", func(b *testing.B) []float64 {
		return []float64{directOverOnions(b, 1000) / 1.25}
	})
	row("active-Step", func(b *testing.B) []float64 {
		return []float64{stepOnTwoCores(b) / 0.6}
	})
	// A lone party's heap is so small that by default it is collected in every Step.
	row("active-Step-GOGC800", func(b *testing.B) []float64 {
		defer debug.SetGCPercent(debug.SetGCPercent(800))
		return []float64{stepOnTwoCores(b) / 0.6}
	})
	row("active-session", func(b *testing.B) []float64 {
		skipUnlessAsked(b)
		needTwoCores(b)
		on := func(cores int) func() run {
			return func() run { return session(b, sim.Active(activeParams), 128, cores) }
		}
		one, two, ratio := compare(b, on(1), on(2))
		c, peak := one.Report(b, one.layers, "layer"), float64(max(one.Peak, two.Peak))/(1<<20)
		b.ReportMetric(one.Time.Seconds()/float64(b.N), "s/session")
		b.ReportMetric(peak, "peak-MiB")
		b.ReportMetric(ratio, "two-cores/one")
		return []float64{c.Units / 0.60, peak / 1024, ratio / 0.6}
	})
	row("padded-session", func(b *testing.B) []float64 {
		skipUnlessAsked(b)
		return []float64{againstPassive(b, paddedProtocol(b), 10_000) / 1.3}
	})
	row("passive-100000", func(b *testing.B) []float64 {
		skipUnlessAsked(b)
		return []float64{againstPassive(b, passiveProtocol(), 100_000) / 1.2}
	})
}

func stepOnTwoCores(b *testing.B) float64 {
	needTwoCores(b)
	_, _, ratio := compare(b, func() run { return steps(b, 1) }, func() run { return steps(b, 2) })
	b.ReportMetric(ratio, "two-cores/one")
	return ratio
}

// againstPassive returns a session's cost per layer, as a multiple of that of
// Π_p with 10,000 users.
func againstPassive(b *testing.B, protocol sim.Protocol, users int) float64 {
	base, other, ratio := compare(b,
		func() run { return session(b, passiveProtocol(), 10_000, 1) },
		func() run { return session(b, protocol, users, 1) })
	other.Report(b, other.layers, "layer")
	b.ReportMetric(float64(other.Peak)/(1<<20), "peak-MiB")
	b.ReportMetric(base.Units(base.layers), "passive-units/layer")
	b.ReportMetric(ratio, "x-passive")
	return ratio
}

// BenchmarkUnit gives the unit in nanoseconds. That it reads 1 checks the meter.
func BenchmarkUnit(b *testing.B) {
	key, err := ecdh.X25519().GenerateKey(rand.Reader)
	require.NoError(b, err)
	meter.Loop(b, 1, "X25519", func() {
		if _, err := key.ECDH(key.PublicKey()); err != nil {
			b.Fatal(err)
		}
	})
	b.ReportMetric(float64(b.Elapsed())/float64(b.N), "ns/op")
}
