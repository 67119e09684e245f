package session

import (
	"fmt"
	"math"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// Cap returns the most onions that a node buffers for a round, counted from 1.
// Honest traffic exceeds it with a chance under e^−30, and fills under half of it
// on average, which leaves room for junk and copies. Π_a sets no limit on messages:
// its cap allows for about as many as it has dummies. Cap is 0 if s has no such round.
func (s Spec) Cap(round int) int {
	profile, err := s.profile()
	if err != nil || round < 1 || round > s.rounds() {
		return 0
	}
	return s.capacity(profile, round)
}

func (s Spec) capacity(profile mix.Profile, round int) int {
	mean := profile.Load(round)
	if round == s.rounds() { // every message may be for this party
		mean += float64(s.Directory.Len()) * float64(profile.Messages)
	}
	return int(min(2*(mean+8*math.Sqrt(mean)+20), math.MaxInt32)) // Bernstein's inequality
}

// The most that a Spec may have a node expect in one round. Onions are counted as
// well as weighed, since a small one takes several times its size in memory.
const (
	maxRoundBytes  = min(64<<30, math.MaxInt/2+1) // 1 GiB on a 32-bit CPU
	maxRoundOnions = 1 << 25
)

// checkSize refuses a session that would end the process for lack of memory. It is
// no part of Validate, so that a stored Spec always loads.
func (s Spec) checkSize(profile mix.Profile, self onion.PartyID) error {
	onions := float64(profile.Owed(self).Last)
	for round := 1; round <= s.rounds(); round++ {
		onions = max(onions, profile.Load(round))
	}
	bytes := onions * float64(s.shape().Size())
	if onions <= maxRoundOnions && bytes <= maxRoundBytes {
		return nil
	}
	return fmt.Errorf("session: a round brings a node %.0f onions in %.1f GiB, over the limit of %d onions or %d GiB",
		onions, bytes/(1<<30), maxRoundOnions, maxRoundBytes>>30)
}

// checkNumbers refuses a series whose Number would wrap. It looks 292 years ahead,
// the longest Duration, so that the largest count can mean "for ever".
func (s Spec) checkNumbers(count int) error {
	further := min(uint64(count-1), uint64(math.MaxInt64/s.length()))
	if further > math.MaxUint64-s.Number {
		return fmt.Errorf("session: Number is %d, which would wrap within %d sessions", s.Number, count)
	}
	return nil
}
