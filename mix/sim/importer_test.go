package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// wrapped is an importer's protocol, whose parties embed ours.
type wrapped struct {
	noisy.Params
	servers []onion.PartyID
	sendsTo onion.PartyID // one more packet
}

type wrappedParty struct {
	*noisy.Party
	sendsTo onion.PartyID
}

func (w wrapped) NewParty(c mix.Config) (mix.Party, error) {
	party, err := noisy.New(c, w.Params)
	return wrappedParty{party, w.sendsTo}, err
}

func (w wrapped) Profile(int) mix.Profile {
	return mix.Profile{Name: "example.com/wrapped", Servers: w.servers, Load: func(int) float64 { return 1 }}
}

func (p wrappedParty) Start(msgs []mix.Message) ([]mix.Packet, error) {
	packets, err := p.Party.Start(msgs)
	return append(packets, mix.Packet{To: p.sendsTo}), err
}

var smallNoisy = noisy.Params{Hops: 2, Noise: 1}

func TestTheSimulatorSaysWhatItCannotDoToAnImportersParty(t *testing.T) {
	var keys sim.Keyring
	s := sim.Session{
		Protocol:  sim.Of(wrapped{Params: smallNoisy}),
		Input:     mixtest.Ring(4, 1),
		Adversary: sim.Adversary{Corrupt: mixtest.IDs(1), Keys: func(k sim.Keyring) { keys = k }},
	}
	report := run(t, 1, s)
	assert.Equal(t, 4, report.Delivered)
	assert.True(t, report.Unseeded)
	assert.Len(t, keys.Identities, 1)
	assert.Nil(t, keys.Contexts)

	s.Adversary.Inspect = func(int, []sim.Peeling) {}
	_, err := must(sim.NewNetwork(4, aes, 1)).Run(t.Context(), s)
	assert.ErrorContains(t, err, "cannot Inspect a sim_test.wrappedParty")

	s.Protocol = sim.Of(&smallNoisy)
	assert.False(t, run(t, 1, s).Unseeded)
	assert.Len(t, keys.Contexts, 3)
}

func TestABadProtocolIsAnError(t *testing.T) {
	for cause, p := range map[string]mix.Protocol{
		"lacks the method Profile":   struct{ mix.Protocol }{smallNoisy},
		"no Protocol":                (*noisy.Params)(nil),
		"server 4 is not among":      wrapped{Params: smallNoisy, servers: []onion.PartyID{4}},
		"party 0 sent to party 4, b": wrapped{Params: smallNoisy, sendsTo: 4},
	} {
		_, err := must(sim.NewNetwork(4, aes, 1)).Run(t.Context(), sim.Session{Protocol: sim.Of(p)})
		assert.ErrorContains(t, err, cause)
	}
}
