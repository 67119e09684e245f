package sim

import (
	"cmp"
	"runtime"

	"github.com/ramson-project/ramson/onion"
)

// Memory checks that s can run on a network of that size, and estimates the peak
// memory, in bytes, of making the network and running s on it. It is a model,
// meant to err on the high side, and takes no time to speak of. It counts the
// copies that an adversary is given, but not those that it keeps.
func (s Session) Memory(parties int, suite onion.Suite) (float64, error) {
	checked, err := s.setUp(parties, suite)
	if err != nil {
		return 0, err
	}
	perParty := 3000 + 4*float64(len(checked.profile.Servers))
	if suite == onion.XWingAES256GCM {
		perParty += 20_000
	}
	if checked.profile.PairwiseKeys && parties <= maxCached {
		perParty += 80 * float64(parties)
	}
	// An eighth for the allocator's size classes, and then the slice headers.
	perOnion := 1.125*float64(checked.shape.Size()) + 250
	// A server holds its batch twice while it peels.
	workers := cmp.Or(s.Workers, runtime.GOMAXPROCS(0))
	copies := 1 + min(1, float64(workers)/checked.servers())
	if s.Adversary.Watch != nil || s.Adversary.Tamper != nil {
		copies++
	}
	if s.Adversary.Inspect != nil {
		copies += 2
	}
	// The garbage collector lets the heap grow to twice what is live, and a little over.
	return 2.25*(float64(parties)*perParty+checked.inFlight()*copies*perOnion) + 16<<20, nil
}

func (s *setup) servers() float64 { return float64(cmp.Or(len(s.profile.Servers), s.parties)) }

// inFlight returns the onions of the fullest round.
func (s *setup) inFlight() (onions float64) {
	for party := range s.parties {
		onions += float64(s.profile.Owed(onion.PartyID(party)).Last)
	}
	for round := 1; round <= s.shape.MaxHops; round++ {
		onions = max(onions, s.servers()*s.profile.Load(round))
	}
	allowedFor := float64(s.parties) * float64(s.profile.Messages)
	return onions + max(0, float64(s.sent())-allowedFor)
}
