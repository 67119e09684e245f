package passive_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

func TestEveryMessageArrivesAtThePapersCost(t *testing.T) {
	for _, suite := range []onion.Suite{onion.X25519AES128GCM, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		network, err := sim.NewNetwork(12, suite, 1)
		require.NoError(t, err)
		for _, hops := range []int{1, 2, 9} {
			p := passive.Params{Hops: hops, Servers: []onion.PartyID{7, 2, 11}}
			report, err := network.Run(t.Context(), sim.Session{Protocol: sim.Passive(p), Input: mixtest.Ring(12, 5)})
			require.NoError(t, err)
			for i, output := range report.Output {
				assert.Equal(t, [][]byte{{byte((i + 7) % 12)}}, output)
			}
			assert.Equal(t, hops+1, report.Rounds)
			assert.Equal(t, float64(hops+1), report.BlowUp)
			assert.Equal(t, 4.0, report.ServerLoad)
		}
	}
}

func TestTheLongestPath(t *testing.T) {
	network, err := sim.NewNetwork(1, onion.X25519AES128GCM, 1)
	require.NoError(t, err)
	p := passive.Params{Hops: onion.HopLimit - 1, Servers: mixtest.IDs(1)}
	report, err := network.Run(t.Context(), sim.Session{Protocol: sim.Passive(p), Input: mixtest.Ring(1, 0)})
	require.NoError(t, err)
	assert.Equal(t, 1, report.Delivered)
}

func TestAUserSendsExactlyOneOnion(t *testing.T) {
	configs, p := mixtest.Configs(t, 2), passive.Params{Hops: 1, Servers: mixtest.IDs(1)}
	server, err := passive.New(configs[0], p)
	require.NoError(t, err)
	user, err := passive.New(configs[1], p)
	require.NoError(t, err)
	p.Servers[0] = 1 // not kept

	_, err = user.Start(make([]mix.Message, 2))
	assert.ErrorContains(t, err, "at most one")
	packets, err := user.Start(nil)
	require.NoError(t, err)
	require.Len(t, packets, 1)

	mixtest.Advance(t, server, 1)
	out, err := server.Step([][]byte{packets[0].Onion})
	require.NoError(t, err)
	require.Len(t, out.Send, 1)
	assert.EqualValues(t, 1, out.Send[0].To, "a silent user writes to itself")
	_, err = user.Step(nil)
	require.NoError(t, err)
	out, err = user.Step([][]byte{out.Send[0].Onion})
	require.NoError(t, err)
	assert.Equal(t, mix.Output{Done: true, Stats: mix.Stats{Received: 1, Dummies: 1}}, out)
}

func TestOnlyServersRelayAndOnlyToServers(t *testing.T) {
	configs, p := mixtest.Configs(t, 3), passive.Params{Hops: 2, Servers: []onion.PartyID{1, 0}}
	for _, c := range []struct {
		round      int
		self, next onion.PartyID
		relayed    int
	}{{1, 0, 1, 1}, {1, 0, 0, 1}, {1, 0, 2, 0}, {2, 0, 2, 1}, {1, 2, 0, 0}, {2, 2, 0, 0}} {
		party, err := passive.New(configs[c.self], p)
		require.NoError(t, err)
		mixtest.Advance(t, party, c.round)
		forge := mixtest.Forger{Directory: configs[0].Directory, Party: party, Shape: p.Onion(onion.X25519AES128GCM, mixtest.MessageSize)}
		out, err := party.Step([][]byte{forge.Onion(t, c.round, nil, nil, c.self, c.next)})
		require.NoError(t, err)
		assert.Len(t, out.Send, c.relayed, c)
		assert.Equal(t, 1-c.relayed, out.Stats.Misrouted, c)
	}
}

// All nine pairs are equally likely: repeats and the party itself are allowed.
func TestHopsAreUniformAndIndependent(t *testing.T) {
	configs, p := mixtest.Configs(t, 3), passive.Params{Hops: 2, Servers: mixtest.IDs(3)}
	counts := make([]int, 9)
	for range 900 {
		party, err := passive.New(configs[0], p)
		require.NoError(t, err)
		packets, err := party.Start(nil)
		require.NoError(t, err)
		first := packets[0].To
		peeled, err := onion.ProcOnion(p.Onion(onion.X25519AES128GCM, mixtest.MessageSize),
			configs[first].Identity.OnionKey(), first, engine.Of(party).Context(1), packets[0].Onion)
		require.NoError(t, err)
		counts[3*first+peeled.Next]++
	}
	mixtest.AssertUniform(t, counts)
}

func TestBadParams(t *testing.T) {
	c := mixtest.Configs(t, 2)[0]
	for cause, p := range map[string]passive.Params{
		"Hops is 0":                {},
		"Hops is 1024":             {Hops: 1024, Servers: mixtest.IDs(1)},
		"no servers":               {Hops: 1},
		"more than the 2 parties":  {Hops: 1, Servers: mixtest.IDs(3)},
		"server 2 is not among":    {Hops: 1, Servers: []onion.PartyID{2}},
		"server 1 is listed twice": {Hops: 1, Servers: []onion.PartyID{1, 1}},
	} {
		_, err := passive.New(c, p)
		assert.ErrorContains(t, err, cause)
		assert.ErrorContains(t, p.Validate(2), cause)
	}
	good := passive.Params{Hops: 1, Servers: mixtest.IDs(1)}
	_, err := passive.New(mix.Config{}, good)
	assert.Error(t, err)
	c.MessageSize = onion.MessageSizeLimit + 1
	_, err = passive.New(c, good)
	assert.ErrorContains(t, err, "MessageSize")
}
