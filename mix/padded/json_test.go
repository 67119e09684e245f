package padded_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/onion"
)

func TestJSONRoundTrips(t *testing.T) {
	for _, topology := range []padded.Topology{
		nil, must(padded.Complete(1)), must(padded.Complete(16)), must(padded.Butterfly(4, 3)),
		must(padded.Butterfly(2, 5)), must(padded.Butterfly(1, 9)), must(padded.Butterfly(5, 1)),
	} {
		want := padded.Params{Topology: topology, Servers: []onion.PartyID{3, 1, 2}, PacketSize: 7}
		got := padded.Params{Topology: must(padded.Complete(5))}
		require.NoError(t, json.Unmarshal(must(json.Marshal(want)), &got))
		assert.Equal(t, want, got)
	}
	assert.Equal(t, `{"Topology":{"Name":"butterfly","Branching":2,"Height":2},"Servers":[0,1],"PacketSize":7}`,
		string(must(json.Marshal(padded.Params{Topology: must(padded.Complete(2)), Servers: mixtest.IDs(2), PacketSize: 7}))))
}

func TestBadJSONChangesNothing(t *testing.T) {
	for text, cause := range map[string]string{
		`"Topology":{"Name":"butterfly","Branching":2}`:             "height is 0",
		`"Topology":{"Name":"butterfly","Height":2}`:                "branching is 0",
		`"Topology":{"Name":"butterfly","Branching":9,"Height":99}`: "overflow",
		`"Topology":{"Name":"ring","Branching":2,"Height":2}`:       "must be like",
		`"Topology":"butterfly"`:                                    "must be like",
		`"PacketSize":"many"`:                                       "PacketSize",
	} {
		p := padded.Params{Servers: mixtest.IDs(2), PacketSize: 1}
		assert.ErrorContains(t, json.Unmarshal([]byte(`{"Servers":[8,9],`+text+`}`), &p), cause)
		assert.Equal(t, padded.Params{Servers: mixtest.IDs(2), PacketSize: 1}, p)
	}
}

// An open topology has all its state where package json sees it.
type open struct {
	padded.Topology `json:"-"`
	Size            int
}

func TestCustomTopologiesInJSON(t *testing.T) {
	type wrapped struct{ padded.Topology }
	ours := must(padded.Complete(2))
	for _, lossy := range []padded.Topology{wrapped{ours}, &wrapped{ours}, open{ours, 2}, struct{ *open }{}} {
		_, err := json.Marshal(padded.Params{Topology: lossy})
		assert.ErrorContains(t, err, "cannot store the custom topology")
	}

	for _, whole := range []padded.Topology{open{Size: 2}, &open{Size: 2}} {
		data := must(json.Marshal(padded.Params{Topology: whole, PacketSize: 3}))
		assert.ErrorContains(t, json.Unmarshal(data, new(padded.Params)), "for a custom one")
		p := padded.Params{Topology: new(open)}
		require.NoError(t, json.Unmarshal(data, &p))
		assert.Equal(t, padded.Params{Topology: &open{Size: 2}, PacketSize: 3}, p)
	}
}

func TestARepeatedKeyIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		`{"PacketSize":16,"PacketSize":2}`:                                      `"PacketSize" comes again as "PacketSize"`,
		`{"Servers":[1],"SERVERS":[2]}`:                                         `"Servers" comes again as "SERVERS"`,
		`{"Topology":{"Size":16},"topology":{"Size":2}}`:                        `"Topology" comes again as "topology"`,
		`{"Topology":{"Size":16,"size":2}}`:                                     `"Size" comes again as "size"`,
		`{"Topology":{"Name":"butterfly","Branching":2,"Height":4,"Height":2}}`: `"Height" comes again as "Height"`,
	} {
		assert.ErrorContains(t, json.Unmarshal([]byte(text), new(padded.Params)), want)
		p := padded.Params{Topology: &open{Size: 1}}
		assert.ErrorContains(t, json.Unmarshal([]byte(text), &p), want)
		assert.Equal(t, padded.Params{Topology: &open{Size: 1}}, p)
	}
}

func TestACustomTopologyMayHaveKeysThatDifferInCase(t *testing.T) {
	type named struct {
		padded.Topology `json:"-"`
		Nodes           map[string]int
	}
	const stored = `{"Topology":{"Nodes":{"A":1,"a":2}},"Servers":null,"PacketSize":3}`
	p := padded.Params{Topology: new(named)}
	require.NoError(t, json.Unmarshal([]byte(stored), &p))
	assert.Equal(t, &named{Nodes: map[string]int{"A": 1, "a": 2}}, p.Topology)
	assert.Equal(t, stored, string(must(json.Marshal(p))))

	assert.ErrorContains(t, json.Unmarshal([]byte(`{"Topology":{"Nodes":{"a":1,"a":2}}}`), &p), `"a" comes again as "a"`)
}
