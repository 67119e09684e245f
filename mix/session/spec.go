package session

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A Spec is all that the parties of a session must agree on. It has no secret,
// and can be stored as JSON.
type Spec struct {
	Directory   *pki.Directory
	Protocol    mix.Protocol  // the Params of package noisy, active, passive or padded
	MessageSize int           // the length of the longest message
	Number      uint64        // an identity takes part in each number at most once
	Start       time.Time     // when round 1 opens
	Round       time.Duration // the length of a round, from 1 ms to 24 h
}

// Validate reports why s cannot run, if it cannot.
func (s Spec) Validate() error {
	_, err := s.profile()
	return err
}

// profile validates s, and describes its protocol.
func (s Spec) profile() (mix.Profile, error) {
	switch {
	case s.Directory.Len() == 0:
		return mix.Profile{}, errors.New("session: the Spec has no Directory")
	case s.Start.IsZero():
		return mix.Profile{}, errors.New("session: the Spec has no Start")
	case s.Round < time.Millisecond || s.Round > 24*time.Hour:
		return mix.Profile{}, fmt.Errorf("session: Round is %v, must be 1ms to 24h", s.Round)
	}
	profile, err := engine.ProfileOf(s.Protocol, s.Directory.Len())
	if err != nil {
		return mix.Profile{}, err
	}
	return profile, s.shape().Validate()
}

// Digest returns 32 hex digits for operators to compare, over a channel that
// they trust. It covers every field, but not the time zone of Start.
func (s Spec) Digest() (string, error) {
	profile, err := s.profile()
	if err != nil {
		return "", err
	}
	b := engine.AppendSession([]byte("ramson spec v1"), profile, s.Directory, s.Number)
	b = engine.AppendUint32s(b, s.MessageSize)
	b = binary.BigEndian.AppendUint64(b, uint64(s.Start.Unix()))
	b = engine.AppendUint32s(b, s.Start.Nanosecond())
	sum := sha256.Sum256(binary.BigEndian.AppendUint64(b, uint64(s.Round)))
	return fmt.Sprintf("%x", sum[:16]), nil
}

// Next returns the session that follows s: it has the next number, and starts
// as s ends.
func (s Spec) Next() Spec {
	s.Number, s.Start = s.Number+1, s.end()
	return s
}

func (s Spec) shape() onion.Params {
	if _, err := engine.AsProfiler(s.Protocol); err != nil {
		return onion.Params{}
	}
	return s.Protocol.Onion(s.Directory.Suite(), s.MessageSize)
}

func (s Spec) rounds() int { return s.shape().MaxHops }

// opens drops any monotonic reading, since parties share only the wall clock.
func (s Spec) opens(round int) time.Time {
	return s.Start.Round(0).Add(time.Duration(round-1) * s.Round)
}

func (s Spec) closes(round int) time.Time { return s.opens(round).Add(s.Round / 2) }

func (s Spec) end() time.Time { return s.opens(s.rounds() + 1) }
