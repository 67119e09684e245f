package passive_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
)

func TestProfile(t *testing.T) {
	p := passive.Params{Hops: 2, Servers: []onion.PartyID{3, 1}}
	profile := p.Profile(50)
	assert.Equal(t, []byte{0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 3}, profile.Encoding)
	assert.Equal(t, []float64{25, 0}, []float64{profile.Load(2), profile.Load(3)})
	assert.Equal(t, mix.Owed{Last: 1, Exact: true}, profile.Owed(7))

	p.Collector = new(onion.PartyID(7))
	collecting := p.Profile(50)
	assert.Equal(t, append(profile.Encoding, 255, 255, 255, 255, 0, 0, 0, 7), collecting.Encoding)
	assert.Equal(t, mix.Owed{Last: 50, Exact: true}, collecting.Owed(7))
	assert.Equal(t, mix.Owed{Exact: true}, collecting.Owed(0))
}
