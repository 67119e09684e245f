package session

import (
	"math"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
)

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
	mean := s.load(round)
	return int(min(2*(mean+8*math.Sqrt(mean)+20), math.MaxInt32)) // Bernstein's inequality
}

// load bounds the mean number of onions that reach any one party in a round. In
// the last, every message may be for that party.
func (s Spec) load(round int) float64 {
	parties, last := float64(s.Directory.Len()), round == s.rounds()
	var load, messagesEach float64 = 0, 1
	switch p := s.Protocol.(type) {
	case noisy.Params:
		messagesEach = float64(max(p.Messages, 1))
		load = messagesEach + float64(round)*float64(p.Noise)
	case active.Params:
		load = 1 + float64(p.Checkpoints)*float64(p.Hops)
	case passive.Params:
		if !last {
			load = parties / float64(len(p.Servers))
		}
	case padded.Params:
		if !last {
			load = paddedLoad(p, round, parties)
		}
	}
	if last {
		load += parties * messagesEach
	}
	return load
}

// paddedLoad counts the real onions beside the packets, since a link may overflow.
func paddedLoad(p padded.Params, round int, parties float64) float64 {
	if p.Topology.Name() == "butterfly" {
		// Paths spread evenly, and a server has as many links in as out.
		return parties/float64(len(p.Servers)) + float64(len(p.Topology.Links(round-1, 0)))*float64(p.PacketSize)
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

// owed returns the fewest onions that end at a party if none is lost, and
// whether the protocol promises exactly that many.
func (s Spec) owed() (onions int, exactly bool) {
	switch p := s.Protocol.(type) {
	case passive.Params, padded.Params:
		return 1, true
	case noisy.Params:
		return fewest(float64(p.Hops+1)*float64(p.Noise), 1), false
	case active.Params:
		return fewest(float64(p.Hops)*float64(p.Checkpoints), 2), false // a pair makes two at a time
	}
	return 0, false
}

// fewest bounds from below a count of dummies that come in independent lots of at
// most the given size. By Chernoff's bound, fewer has a chance under e^−32.
func fewest(mean, lot float64) int {
	return int(min(max(mean-8*math.Sqrt(lot*mean), 0), math.MaxInt32))
}
