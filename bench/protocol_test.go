package bench

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/bench/internal/meter"
	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

const (
	messageSize = 256
	servers     = 100
)

// Π_a's workload is for 128 parties; a real plan would have a threshold above 0.
// The others are the planner's values for 10,000 users and δ = 2^−40.
var activeParams = active.Params{Hops: 36, Checkpoints: 20, Threshold: 0}

func passiveProtocol() sim.Protocol {
	return sim.Passive(passive.Params{Hops: 41, Servers: parties.First(servers, nil)})
}

func paddedProtocol(b *testing.B) sim.Protocol {
	topology, err := padded.Complete(servers)
	require.NoError(b, err)
	return sim.Padded(padded.Params{Topology: topology, Servers: parties.First(servers, nil), PacketSize: 17})
}

// A run is what a session cost, and how many layers it formed and peeled.
type run struct {
	meter.Reading
	layers float64
}

func (r run) perLayer() float64 { return r.Time.Seconds() / r.layers }

// session runs a whole session in which everyone writes to the next party. It
// times all but making the identities: for Π_a, the pairwise keys too.
func session(b *testing.B, protocol sim.Protocol, parties, cores int) run {
	network, err := sim.NewNetwork(parties, onion.X25519AES128GCM, 1)
	require.NoError(b, err)
	s := sim.Session{Protocol: protocol, Input: make([][]mix.Message, parties)}
	for i := range s.Input {
		s.Input[i] = []mix.Message{{To: onion.PartyID((i + 1) % parties), Body: make([]byte, messageSize)}}
	}
	debug.FreeOSMemory() // so that the peak is this session's

	var report *sim.Report
	reading := meter.Measure(cores, func() { report, err = network.Run(b.Context(), s) })
	require.NoError(b, err)
	require.Equal(b, parties, report.Delivered)
	return run{reading, float64(report.Onions)}
}

// steps returns the time that a Π_a party spends in Step over one session. Alone
// in its network, it gets as many onions of the same size in each round as one
// of 128 would, and all its checkpoints.
func steps(b *testing.B, cores int) run {
	id, directory := group(b, 1)
	party, err := active.New(mix.Config{Directory: directory, Identity: id, MessageSize: messageSize}, activeParams)
	require.NoError(b, err)
	var out mix.Output
	out.Send, err = party.Start(nil)
	require.NoError(b, err)

	var r run
	r.Reading = meter.Measure(cores, func() {
		for !out.Done {
			received := make([][]byte, len(out.Send))
			for i, p := range out.Send {
				received[i] = p.Onion
			}
			out, err = party.Step(received)
			require.NoError(b, err)
			r.layers += float64(len(received))
		}
	})
	return r
}

// compare runs base and other in turn. It returns the sum of each one's runs,
// and the ratio of their times per layer.
func compare(b *testing.B, base, other func() run) (baseSum, otherSum run, ratio float64) {
	var baseUnits, otherUnits time.Duration
	for b.Loop() {
		baseUnits += baseSum.add(base())
		otherUnits += otherSum.add(other())
	}
	baseSum.Unit, otherSum.Unit = baseUnits/time.Duration(b.N), otherUnits/time.Duration(b.N)
	b.ReportMetric(0, "ns/op") // it would include the set-up
	return baseSum, otherSum, otherSum.perLayer() / baseSum.perLayer()
}

// add adds all of s to r but its unit, which it returns.
func (r *run) add(s run) time.Duration {
	r.Time, r.Allocs, r.layers = r.Time+s.Time, r.Allocs+s.Allocs, r.layers+s.layers
	r.Peak = max(r.Peak, s.Peak)
	return s.Unit
}

func needTwoCores(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("needs two cores")
	}
}
