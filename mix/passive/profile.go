package passive

import (
	"math"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
)

// Profile implements [mix.Profiler].
func (p Params) Profile(parties int) mix.Profile {
	servers := p.sortedServers()
	profile := mix.Profile{
		Name:     "passive",
		Encoding: engine.AppendUint32s(engine.AppendUint32s(nil, p.Hops), servers...),
		Servers:  servers,
		OneOnion: true,
		Load: func(round int) float64 {
			if round > p.Hops {
				return 0
			}
			return float64(parties) / float64(len(servers))
		},
		Owed: engine.EachIsOwed(mix.Owed{Last: 1, Exact: true}),
	}
	if p.Collector == nil {
		return profile
	}
	collector := *p.Collector
	// No count precedes the servers, so an ID that no party has marks their end.
	profile.Encoding = engine.AppendUint32s(profile.Encoding, math.MaxUint32, collector)
	profile.Owed = func(party onion.PartyID) mix.Owed {
		if party != collector {
			return mix.Owed{Exact: true}
		}
		return mix.Owed{Last: parties, Exact: true}
	}
	return profile
}
