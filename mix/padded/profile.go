package padded

import (
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
)

// Profile implements [mix.Profiler].
func (p Params) Profile(parties int) mix.Profile {
	encoding := engine.AppendBytes(nil, []byte(p.Topology.Name()))
	encoding = engine.AppendUint32s(encoding, p.Topology.Height(), p.PacketSize)
	return mix.Profile{
		Name:     "padded",
		Encoding: engine.AppendUint32s(encoding, p.Servers...),
		Servers:  slices.Clone(p.Servers),
		OneOnion: true,
		Load:     func(round int) float64 { return p.load(round, float64(parties)) },
		Owed:     engine.EachIsOwed(mix.Owed{Last: 1, Exact: true}),
	}
}

// load counts the real onions beside the packets, since a link may overflow.
func (p Params) load(round int, parties float64) float64 {
	if round > p.Topology.Height() {
		return 0
	}
	if p.Topology.Name() == "butterfly" {
		// Paths spread evenly, and a server has as many links in as out.
		links := len(p.Topology.Links(round-1, 0))
		return parties/float64(len(p.Servers)) + float64(links)*float64(p.PacketSize)
	}
	linksInto, most := map[int]int{}, 0
	for server := 0; round > 1 && server < len(p.Servers); server++ {
		for _, to := range p.Topology.Links(round-1, server) {
			linksInto[to]++
			most = max(most, linksInto[to])
		}
	}
	return parties + float64(most)*float64(p.PacketSize)
}
