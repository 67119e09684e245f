package padded_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/padded"
)

// otherName hides that a topology is a butterfly.
type otherName struct{ padded.Topology }

func (otherName) Name() string { return "other" }

func TestProfile(t *testing.T) {
	p := padded.Params{Topology: must(padded.Complete(4)), Servers: mixtest.IDs(4), PacketSize: 10}
	loads := func() []float64 {
		profile := p.Profile(100)
		return []float64{profile.Load(1), profile.Load(2), profile.Load(3)}
	}
	assert.Equal(t, mix.Owed{Last: 1, Exact: true}, p.Profile(100).Owed(0))
	assert.Equal(t, []float64{25, 25 + 4*10, 0}, loads())
	p.Topology = otherName{p.Topology}
	assert.Equal(t, []float64{100, 100 + 4*10, 0}, loads(), "any server may be on every path")
}
