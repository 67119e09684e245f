package bench

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
)

// BenchmarkNoisyAgainstActive runs a session of Π_ν and one of Π_a, planned for
// the same privacy, on one core. Π_ν should take at most a tenth of the time and a
// quarter of the memory: of-target is as in [BenchmarkTarget].
func BenchmarkNoisyAgainstActive(b *testing.B) {
	skipUnlessAsked(b)
	// The command's defaults. Only Π_a plans for Loss: with none at all, it needs
	// a third fewer layers.
	target := plan.Target{
		Parties: 32, Corrupt: 0.2, Epsilon: math.Ln2, Delta: 1e-4, Loss: 0.001, MessageSize: messageSize,
	}
	ours, _, err := plan.Plan(target, noisy.Params{})
	require.NoError(b, err)
	papers, _, err := plan.Plan(target, active.Params{})
	require.NoError(b, err)

	on := func(p sim.Protocol) func() run {
		return func() run { return session(b, p, target.Parties, 1) }
	}
	n, a, _ := compare(b, on(sim.Noisy(ours)), on(sim.Active(papers)))
	for name, r := range map[string]run{"noisy": n, "active": a} {
		b.ReportMetric(r.Time.Seconds()/float64(b.N), name+"-s/session")
		b.ReportMetric(float64(r.Peak)/(1<<20), name+"-peak-MiB")
	}
	time, memory := float64(n.Time)/float64(a.Time), float64(n.Peak)/float64(a.Peak)
	b.ReportMetric(time, "time/active")
	b.ReportMetric(memory, "memory/active")
	b.ReportMetric(max(time/0.1, memory/0.25), "of-target")
}
