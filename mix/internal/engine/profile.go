package engine

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// ProfileOf validates a protocol for a driver, and returns its profile with the
// defaults filled in.
func ProfileOf(protocol mix.Protocol, parties int) (mix.Profile, error) {
	if IsNil(protocol) {
		return mix.Profile{}, errors.New("mix: no Protocol: Protocol is <nil>")
	}
	profiler, ok := protocol.(mix.Profiler)
	if !ok {
		return mix.Profile{}, fmt.Errorf("mix: a %T lacks the method Profile of mix.Profiler", protocol)
	}
	if err := profiler.Validate(parties); err != nil {
		return mix.Profile{}, err
	}
	profile := profiler.Profile(parties)
	if profile.Name == "" || profile.Load == nil {
		return mix.Profile{}, fmt.Errorf("mix: the Profile of %T lacks a Name or a Load", protocol)
	}
	if profile.Servers != nil {
		if err := CheckServers(profile.Servers, parties); err != nil {
			return mix.Profile{}, fmt.Errorf("mix: the Profile of %T: %w", protocol, err)
		}
	}
	profile.Messages = max(profile.Messages, 1)
	if profile.Owed == nil {
		profile.Owed = EachIsOwed(mix.Owed{})
	}
	return profile, nil
}

// IsNil reports whether a protocol is nil, or a nil pointer.
func IsNil(protocol mix.Protocol) bool { return !reflect.Indirect(reflect.ValueOf(protocol)).IsValid() }

// EachIsOwed returns a [mix.Profile]'s Owed that is the same for every party.
func EachIsOwed(owed mix.Owed) func(onion.PartyID) mix.Owed {
	return func(onion.PartyID) mix.Owed { return owed }
}

// Fewest bounds from below a count of dummies that come in independent lots of at
// most the given size. By Chernoff's bound, fewer has a chance under e^−32.
func Fewest(mean, lot float64) int {
	return int(min(max(mean-8*math.Sqrt(lot*mean), 0), math.MaxInt32))
}
