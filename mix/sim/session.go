package sim

import (
	"errors"
	"fmt"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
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

// A setup is a Session that has been checked for a network.
type setup struct {
	Session
	parties int
	profile mix.Profile
	shape   onion.Params
}

func (s Session) setUp(parties int, suite onion.Suite) (*setup, error) {
	if err := checkParties(parties); err != nil {
		return nil, err
	}
	switch {
	case s.Protocol.params == nil:
		return nil, errors.New("sim: no Protocol")
	case s.Workers < 0:
		return nil, fmt.Errorf("sim: Workers is %d, must not be negative", s.Workers)
	case s.MessageSize < 0:
		return nil, fmt.Errorf("sim: MessageSize is %d, must not be negative", s.MessageSize)
	case len(s.Input) > parties:
		return nil, fmt.Errorf("sim: input for %d parties, but there are %d", len(s.Input), parties)
	}
	profile, err := engine.ProfileOf(s.Protocol.params, parties)
	if err != nil {
		return nil, err
	}
	if err := s.Adversary.check(parties); err != nil {
		return nil, err
	}
	size := s.MessageSize
	for _, msgs := range s.Input {
		for _, m := range msgs {
			size = max(size, len(m.Body))
		}
	}
	shape := s.Protocol.params.Onion(suite, size)
	return &setup{s, parties, profile, shape}, shape.Validate()
}

func (s Session) input(party int) []mix.Message {
	if party >= len(s.Input) {
		return nil
	}
	return s.Input[party]
}

// messages returns how many onions are not cover traffic. Where each party sends
// exactly one, ⊥ counts as a message, as in the paper.
func (s *setup) messages() int {
	if s.profile.OneOnion {
		return s.parties
	}
	return s.sent()
}

func (s Session) sent() (n int) {
	for _, msgs := range s.Input {
		n += len(msgs)
	}
	return n
}
