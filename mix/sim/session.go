package sim

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// A Session describes one run. Only Protocol is required.
type Session struct {
	Protocol Protocol

	// Number is the session number. On one network, runs with the same number
	// repeat, and runs with different numbers are independent.
	Number uint64

	// Input[i] is what party i sends. Parties past its end are silent.
	Input [][]mix.Message

	// MessageSize is raised to fit the longest message.
	MessageSize int

	Adversary Adversary

	// Workers is how many parties run at once. Zero means GOMAXPROCS.
	Workers int

	// Progress, if not nil, is called when round 0 (forming the onions) and
	// each later round has ended.
	Progress func(round, rounds int)
}

// shape checks s, and returns the shape of its onions.
func (s Session) shape(parties int, suite onion.Suite) (onion.Params, error) {
	if err := checkParties(parties); err != nil {
		return onion.Params{}, err
	}
	switch {
	case s.Protocol.params == nil:
		return onion.Params{}, errors.New("sim: no Protocol")
	case s.Workers < 0:
		return onion.Params{}, fmt.Errorf("sim: Workers is %d, must not be negative", s.Workers)
	case s.MessageSize < 0:
		return onion.Params{}, fmt.Errorf("sim: MessageSize is %d, must not be negative", s.MessageSize)
	case len(s.Input) > parties:
		return onion.Params{}, fmt.Errorf("sim: input for %d parties, but there are %d", len(s.Input), parties)
	}
	if err := cmp.Or(s.Protocol.params.Validate(parties), s.Adversary.check(parties)); err != nil {
		return onion.Params{}, err
	}
	size := s.MessageSize
	for _, msgs := range s.Input {
		for _, m := range msgs {
			size = max(size, len(m.Body))
		}
	}
	shape := s.Protocol.params.Onion(suite, size)
	return shape, shape.Validate()
}

func (s Session) input(party int) []mix.Message {
	if party >= len(s.Input) {
		return nil
	}
	return s.Input[party]
}

// messages returns how many onions are not cover traffic. Where each party sends
// exactly one, ⊥ counts as a message, as in the paper.
func (s Session) messages(parties int) int {
	if s.Protocol.oneOnionEach() {
		return parties
	}
	return s.sent()
}

func (s Session) sent() (n int) {
	for _, msgs := range s.Input {
		n += len(msgs)
	}
	return n
}

// Memory checks that s can run on a network of that size, and estimates the peak
// memory, in bytes, of making the network and running s on it. It is a model,
// meant to err on the high side, and takes no time to speak of. It counts the
// copies that an adversary is given, but not those that it keeps.
func (s Session) Memory(parties int, suite onion.Suite) (float64, error) {
	shape, err := s.shape(parties, suite)
	if err != nil {
		return 0, err
	}
	perParty := 3000 + 4*float64(len(s.Protocol.servers))
	if suite == onion.XWingAES256GCM {
		perParty += 20_000
	}
	if s.Protocol.pairwise && parties <= maxCached {
		perParty += 80 * float64(parties)
	}
	// An eighth for the allocator's size classes, and then the slice headers.
	perOnion := 1.125*float64(shape.Size()) + 250
	messages := float64(s.messages(parties))
	onions := messages + s.Protocol.cover(float64(parties), messages)
	// A server holds its batch twice while it peels.
	servers := len(s.Protocol.servers)
	if servers == 0 {
		servers = parties
	}
	copies := 1 + min(1, float64(s.workers())/float64(servers))
	if a := s.Adversary; a.Watch != nil || a.Tamper != nil {
		copies++
	}
	if s.Adversary.Inspect != nil {
		copies += 2
	}
	onions *= copies
	// The collector lets the heap grow to twice what is live, and a little over.
	return 2.25*(float64(parties)*perParty+onions*perOnion) + 16<<20, nil
}

func (s Session) workers() int { return cmp.Or(s.Workers, runtime.GOMAXPROCS(0)) }
