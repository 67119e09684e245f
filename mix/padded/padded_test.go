package padded_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

const aes = onion.X25519AES128GCM

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func on(topology padded.Topology, k int) padded.Params {
	return padded.Params{Topology: topology, Servers: mixtest.IDs(topology.Servers()), PacketSize: k}
}

func butterfly(branching, height, k int) padded.Params {
	return on(must(padded.Butterfly(branching, height)), k)
}

// server returns a party in the given round, and a way to send it anything.
func server(t *testing.T, c mix.Config, p padded.Params, round int) (*padded.Party, mixtest.Forger) {
	party := must(padded.New(c, p))
	mixtest.Advance(t, party, round)
	return party, mixtest.Forger{Directory: c.Directory, Party: party, Shape: p.Onion(aes, mixtest.MessageSize)}
}

func TestEveryMessageArrivesInHeightPlusOneRounds(t *testing.T) {
	for height := 1; height <= 4; height++ {
		for branching := 2; branching <= 8; branching++ {
			p := butterfly(branching, height, 2)
			if testing.Short() && len(p.Servers) > 64 {
				continue
			}
			parties := len(p.Servers) + 7
			report := must(must(sim.NewNetwork(parties, aes, 1)).Run(t.Context(), sim.Session{Protocol: sim.Padded(p), Input: mixtest.Ring(parties, 3)}))
			assert.Equal(t, []int{parties, 0, height + 1}, []int{report.Delivered, report.Unexpected, report.Rounds}, "B %d, H %d", branching, height)
			assert.Equal(t, report.Stats.Padding, report.Stats.Dummies)
			assert.Zero(t, report.Stats.Invalid+report.Stats.Replayed+report.Stats.Misrouted)
		}
	}
}

func TestAnObserverSeesTheSameUnderTwoPermutations(t *testing.T) {
	const parties, k = 23, 12
	type link struct {
		round    int
		from, to onion.PartyID
	}
	network := must(sim.NewNetwork(parties, aes, 1))
	for _, p := range []padded.Params{on(must(padded.Complete(4)), k), butterfly(2, 4, k), butterfly(3, 3, k)} {
		for i := range p.Servers {
			p.Servers[i] = onion.PartyID(parties - 1 - 2*i)
		}
		height := p.Topology.Height()
		want := map[link]int{}
		for i := range onion.PartyID(parties) {
			want[link{round: 1, from: i}], want[link{round: height + 1, to: i}] = 1, 1
		}
		for round := 1; round < height; round++ {
			for i, from := range p.Servers {
				for _, j := range p.Topology.Links(round, i) {
					want[link{round + 1, from, p.Servers[j]}] = k
				}
			}
		}
		for shift := 1; shift <= 2; shift++ {
			seen := map[link]int{}
			watch := func(round int, links []sim.Transmission) {
				for _, l := range links {
					require.Len(t, l.Onion, p.Onion(aes, 1).Size())
					// Entry and exit are uniform whatever the input: see TestPathsAreUniform.
					if round == 1 {
						l.To = 0
					} else if round == height+1 {
						l.From = 0
					}
					seen[link{round, l.From, l.To}]++
				}
			}
			report := must(network.Run(t.Context(), sim.Session{
				Protocol: sim.Padded(p), Number: uint64(shift), Input: mixtest.Ring(parties, shift), Adversary: sim.Adversary{Watch: watch},
			}))
			assert.Equal(t, want, seen)
			assert.Equal(t, float64(2*parties+(len(want)-2*parties)*k)/parties, report.BlowUp)
		}
	}
}

// Each of the 16 outcomes of the draws gives its own pair of entry and exit.
func TestPathsAreUniform(t *testing.T) {
	topology, ends := must(padded.Butterfly(2, 3)), map[[2]int]bool{}
	for outcome := range 16 {
		rest, outcomes := outcome, 1
		path := topology.Path(func(n int) (digit int) {
			digit, rest, outcomes = rest%n, rest/n, outcomes*n
			return digit
		})
		require.Equal(t, 16, outcomes)
		assert.Contains(t, topology.Links(1, path[0]), path[1])
		assert.Contains(t, topology.Links(2, path[1]), path[2])
		ends[[2]int{path[0], path[2]}] = true
	}
	assert.Len(t, ends, 16)
	for _, outside := range [][2]int{{0, 0}, {3, 0}, {65, 0}, {1, -1}, {1, 4}} {
		assert.Empty(t, topology.Links(outside[0], outside[1]), outside)
	}
}

func TestPaddingIsARealOnionInAUniformPlace(t *testing.T) {
	configs, p := mixtest.Configs(t, 1), butterfly(1, 2, 4)
	relay := must(reference.NewRelay(reference.Params{Suite: 1, MaxHops: 3, MessageSize: mixtest.MessageSize}, configs[0].Identity.OnionKey().Bytes()))
	_, forge := server(t, configs[0], p, 1)
	var received [][]byte
	for range 3 {
		received = append(received, forge.Onion(t, 1, nil, nil, 0, 0, 0))
	}
	places, tags := make([]int, 4), map[[32]byte]bool{}
	for range 200 {
		party, _ := server(t, configs[0], p, 1)
		out := must(party.Step(received))
		require.Len(t, out.Send, 4)
		for place, packet := range out.Send {
			if layer := must(relay.Peel(0, engine.Of(forge.Party).Context(2), packet.Onion)); layer.Kind == byte(onion.Dummy) {
				places[place]++
				tags[layer.Tag] = true
			}
		}
	}
	assert.Len(t, tags, 200)
	mixtest.AssertUniform(t, places)
}

func TestOverflowLosesNothingAndIsReported(t *testing.T) {
	party, forge := server(t, mixtest.Configs(t, 3)[0], butterfly(3, 2, 2), 1)
	var received [][]byte
	for _, next := range []onion.PartyID{0, 0, 0, 1, 1, 2} {
		received = append(received, forge.Onion(t, 1, nil, nil, 0, next, 0))
	}
	out, sent := must(party.Step(received)), make([]int, 3)
	for _, packet := range out.Send {
		sent[packet.To]++
	}
	assert.Equal(t, []int{3, 2, 2}, sent)
	assert.Equal(t, mix.Stats{Received: 6, Padding: 1, Overflows: 1}, out.Stats)

	report := must(must(sim.NewNetwork(50, aes, 1)).Run(t.Context(), sim.Session{Protocol: sim.Padded(butterfly(2, 3, 1)), Input: mixtest.Ring(50, 1)}))
	assert.Equal(t, 50, report.Delivered)
	assert.Positive(t, report.Stats.Overflows)
}

func TestAServerRelaysOnlyOverTheRoundsLinks(t *testing.T) {
	configs, p := mixtest.Configs(t, 5), butterfly(2, 3, 1)
	allowed := map[[2]int][]onion.PartyID{{0, 1}: {0, 1}, {0, 2}: {0, 2}, {0, 3}: {0, 1, 2, 3, 4}} // by party and round
	for _, self := range []int{0, 4} {
		for round := 1; round <= 3; round++ {
			for next := range onion.PartyID(5) {
				party, forge := server(t, configs[self], p, round)
				out := must(party.Step([][]byte{forge.Onion(t, round, nil, nil, onion.PartyID(self), next)}))
				relayed := len(out.Send) - out.Stats.Padding
				assert.Equal(t, slices.Contains(allowed[[2]int{self, round}], next), relayed == 1, "%d to %d in round %d", self, next, round)
				assert.Equal(t, 1-relayed, out.Stats.Misrouted)
			}
		}
	}
}

func TestImpossibleShapes(t *testing.T) {
	for cause, shape := range map[string][2]int{
		"branching is 0": {0, 2}, "height is 0": {2, 0}, "height is 1024": {1, 1024}, "overflow": {math.MaxInt, 3}, "overflow the limit": {2, 65},
	} {
		_, err := padded.Butterfly(shape[0], shape[1])
		assert.ErrorContains(t, err, cause)
	}
	_, err := padded.Complete(0)
	assert.ErrorContains(t, err, "0 servers")
	assert.Zero(t, padded.Params{}.Onion(aes, 0).Size())

	c, two := mixtest.Configs(t, 3)[0], must(padded.Complete(2))
	for cause, p := range map[string]padded.Params{
		"no Topology":                       {},
		"4 servers, more than the 3":        butterfly(2, 3, 1),
		"Servers lists 1":                   {Topology: two, Servers: mixtest.IDs(1), PacketSize: 1},
		"listed twice":                      {Topology: two, Servers: []onion.PartyID{1, 1}, PacketSize: 1},
		"PacketSize is 0":                   on(two, 0),
		fmt.Sprint("is ", int(math.MaxInt)): on(two, math.MaxInt),
		"overflow the limit":                on(two, 1<<24),
		"height is 0":                       on(faulty{Topology: two}, 1),
	} {
		_, err := padded.New(c, p)
		assert.ErrorContains(t, err, cause)
	}
	_, err = padded.New(mix.Config{}, on(two, 1))
	assert.ErrorContains(t, err, "missing")
	c.MessageSize = -1
	_, err = padded.New(c, on(two, 1))
	assert.ErrorContains(t, err, "MessageSize")
}

// faulty gives what it is told to, whether or not that is a topology.
type faulty struct {
	padded.Topology
	height      int
	path, links []int // links are those of server 1
}

func (f faulty) Height() int              { return f.height }
func (f faulty) Path(func(int) int) []int { return f.path }
func (f faulty) Links(round, server int) []int {
	if server == 1 {
		return f.links
	}
	return f.Topology.Links(round, server)
}

func TestAFaultyTopologyGivesErrors(t *testing.T) {
	c, two := mixtest.Configs(t, 2)[1], must(padded.Complete(2))
	for cause, links := range map[string][]int{"names server 2": {2}, "names server -1": {-1}, "repeats a link": {0, 1, 0}} {
		_, err := padded.New(c, on(faulty{two, 2, nil, links}, 1))
		assert.ErrorContains(t, err, cause)
	}
	for cause, path := range map[string][]int{"names server 2": {0, 2}, "path of 3 servers": {0, 0, 0}, "leaves its links after round 1": {1, 0}} {
		_, err := must(padded.New(c, on(faulty{two, 2, path, []int{1}}, 1))).Start(nil)
		assert.ErrorContains(t, err, cause)
	}
	_, err := must(padded.New(c, on(faulty{two, 2, []int{1, 1}, []int{1}}, 1))).Start(nil)
	assert.NoError(t, err)
	// Servers 0 and 1 are linked after round 1, but not after round 2.
	four := faulty{must(padded.Butterfly(2, 3)), 3, []int{0, 0, 1}, nil}
	_, err = must(padded.New(mixtest.Configs(t, 4)[0], on(four, 1))).Start(nil)
	assert.ErrorContains(t, err, "leaves its links after round 2")
	_, err = must(padded.New(c, on(two, 1))).Start(make([]mix.Message, 2))
	assert.ErrorContains(t, err, "at most one")
}
