package direct_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

func TestEveryLinkCarriesTheSameWhateverTheMessages(t *testing.T) {
	c, p := mixtest.Configs(t, 3)[0], direct.Params{Messages: 2}
	full := make([]byte, mixtest.MessageSize)
	for _, msgs := range [][]mix.Message{nil, {{To: 1}}, {{To: 2, Body: full}, {To: 0}, {To: 2}}} {
		party, err := p.NewParty(c)
		require.NoError(t, err)
		packets, err := party.Start(msgs)
		require.NoError(t, err)
		perLink := make([]int, 3)
		for _, packet := range packets {
			perLink[packet.To]++
			assert.Len(t, packet.Onion, p.Onion(onion.X25519AES128GCM, mixtest.MessageSize).Size())
		}
		assert.Equal(t, []int{2, 2, 2}, perLink)
	}
}

func TestAMessageHasNoPlaceOfItsOwnOnALink(t *testing.T) {
	c, p := mixtest.Configs(t, 1)[0], direct.Params{Messages: 3}
	places := make([]int, 3)
	for range 150 {
		party, err := direct.New(c, p)
		require.NoError(t, err)
		packets, err := party.Start(make([]mix.Message, 1))
		require.NoError(t, err)
		places[slices.IndexFunc(packets, func(packet mix.Packet) bool {
			receiver, _ := direct.New(c, p)
			mixtest.Advance(t, receiver, 1)
			out, err := receiver.Step([][]byte{packet.Onion})
			return err == nil && len(out.Delivered) == 1
		})]++
	}
	mixtest.AssertUniform(t, places)
}

func TestAnAbsentPartyCostsOnlyItsOwnMail(t *testing.T) {
	network, err := sim.NewNetwork(5, onion.XWingAES256GCM, 1)
	require.NoError(t, err)
	report, err := network.Run(t.Context(), sim.Session{
		Protocol: sim.Of(direct.Params{}),
		Input:    mixtest.Ring(5, 1),
		Adversary: sim.Adversary{Tamper: func(_ int, links []sim.Transmission) []sim.Transmission {
			return slices.DeleteFunc(links, func(l sim.Transmission) bool { return l.From == 0 || l.To == 0 })
		}},
	})
	require.NoError(t, err)
	assert.Equal(t, [][][]byte{nil, nil, {{1}}, {{2}}, {{3}}}, report.Output)
	assert.Equal(t, 1, report.Rounds)
	assert.Zero(t, report.ServerLoad)
	assert.False(t, report.NotPermutation || report.Unseeded)
}

func TestNothingIsPassedOnOrTakenTwice(t *testing.T) {
	c, p := mixtest.Configs(t, 2)[0], direct.Params{}
	party, err := p.NewParty(c)
	require.NoError(t, err)
	_, err = party.Start([]mix.Message{{To: 1}, {To: 0}, {To: 1}})
	assert.ErrorContains(t, err, "message 2 is over the 1 that Messages allows")
	mixtest.Advance(t, party, 1)

	forge := mixtest.Forger{Directory: c.Directory, Party: party, Shape: p.Onion(onion.X25519AES128GCM, c.MessageSize)}
	message := forge.Onion(t, 1, nil, []byte("once"), 0)
	forge.Party, err = direct.Params{Messages: 2}.NewParty(c)
	require.NoError(t, err)
	out, err := party.Step([][]byte{message, message, forge.Onion(t, 1, nil, nil, 0)})
	require.NoError(t, err)
	stats := mix.Stats{Received: 3, Replayed: 1, Invalid: 1}
	assert.Equal(t, mix.Output{Delivered: [][]byte{[]byte("once")}, Done: true, Stats: stats}, out)
}

func TestBadParams(t *testing.T) {
	assert.ErrorContains(t, direct.Params{}.Validate(0), "0 parties")
	assert.ErrorContains(t, direct.Params{Messages: -1}.Validate(2), "Messages is -1")
	assert.NoError(t, direct.Params{Messages: 1 << 23}.Validate(2))
	party, err := direct.Params{Messages: 1<<23 + 1}.NewParty(mixtest.Configs(t, 2)[0])
	assert.ErrorContains(t, err, "must be 0 to 8388608")
	assert.True(t, party == nil)
	_, err = new(direct.Party).Start(nil)
	assert.ErrorContains(t, err, "party is missing")
}

func TestProfile(t *testing.T) {
	profile := direct.Params{}.Profile(20)
	assert.Equal(t, direct.Params{Messages: 1}.Profile(20).Encoding, profile.Encoding, "zero means one")
	assert.Zero(t, profile.Load(1), "Messages makes room for all")
	assert.Equal(t, mix.Owed{Last: 60, Exact: true}, direct.Params{Messages: 3}.Profile(20).Owed(0))
}
