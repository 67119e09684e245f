package session

import "math"

// Cap returns the most onions that a node buffers for a round, counted from 1.
// Honest traffic exceeds it with a chance under e^−30, and fills under half of it
// on average, which leaves room for junk and copies. Π_a sets no limit on messages:
// its cap allows for about as many as it has dummies. Cap is 0 if s has no such round.
func (s Spec) Cap(round int) int {
	if s.Validate() != nil || round < 1 || round > s.rounds() {
		return 0
	}
	return s.capacity(round)
}

func (s Spec) capacity(round int) int {
	profile, _ := s.profile()
	mean := profile.Load(round)
	if round == s.rounds() {
		mean += float64(s.Directory.Len()) * float64(profile.Messages)
	}
	return int(min(2*(mean+8*math.Sqrt(mean)+20), math.MaxInt32)) // Bernstein's inequality
}

func (r *run) owed() (int, bool) {
	profile, _ := r.spec.profile()
	return profile.Owed(r.self).Last, profile.Owed(r.self).Exact
}
