package session

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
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
	Protocol    mix.Protocol  // a [mix.Profiler], such as the Params of package direct or noisy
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
	case s.Start.UTC().Year() < 0 || s.Start.UTC().Year() > 9999: // all that JSON can hold
		return mix.Profile{}, fmt.Errorf("session: Start is in the year %d, must be 0 to 9999: "+
			"were milliseconds taken as seconds?", s.Start.UTC().Year())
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
func (s Spec) Next() Spec { return s.skip(1) }

// At returns the session that is under way at t, of s and those that follow it, or s
// itself before it starts. A node that restarts passes At(time.Now()) to [Node.Series],
// to be told of one missed session and not of all. Keep that one: the node then joins
// the next by the clock, whereas it forms a series' first Spec before it connects.
//
// Number never wraps: At stops at the largest.
func (s Spec) At(t time.Time) Spec {
	length := s.length()
	for length > 0 { // more than once only beyond the longest Duration
		passed := uint64(max(t.Sub(s.opens(1))/length, 0))
		passed = min(passed, math.MaxUint64-s.Number)
		if passed == 0 {
			break
		}
		s = s.skip(passed)
	}
	return s
}

// skip is Next, n times.
func (s Spec) skip(n uint64) Spec {
	s.Number += n
	s.Start = s.opens(1).Add(time.Duration(n) * s.length())
	return s
}

func (s Spec) shape() onion.Params {
	if engine.IsNil(s.Protocol) {
		return onion.Params{}
	}
	return s.Protocol.Onion(s.Directory.Suite(), s.MessageSize)
}

func (s Spec) rounds() int { return s.shape().MaxHops }

func (s Spec) length() time.Duration { return time.Duration(s.rounds()) * s.Round }
