package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// CheckMessage checks the i-th of a party's messages.
func CheckMessage(i int, m mix.Message, parties, messageSize int) error {
	if uint64(m.To) >= uint64(parties) {
		return fmt.Errorf("mix: message %d: its recipient is not among the %d parties", i, parties)
	}
	if len(m.Body) > messageSize {
		return fmt.Errorf("mix: message %d has %d bytes, over MessageSize (%d)", i, len(m.Body), messageSize)
	}
	return nil
}

// CheckParties checks that a directory could have that many members.
func CheckParties(parties int) error {
	if parties < 1 || parties > pki.MaxMembers {
		return fmt.Errorf("%d parties, must be 1 to %d", parties, pki.MaxMembers)
	}
	return nil
}

// CheckHops checks a number of servers on a path, which leaves room for the
// recipient. field names it in the error.
func CheckHops(field string, hops int) error {
	if hops < 1 || hops >= onion.HopLimit {
		return fmt.Errorf("%s is %d, must be 1 to %d", field, hops, onion.HopLimit-1)
	}
	return nil
}

// CheckServers checks that servers are distinct parties.
func CheckServers(servers []onion.PartyID, parties int) error {
	switch {
	case len(servers) == 0:
		return errors.New("no servers")
	case len(servers) > parties:
		return fmt.Errorf("%d servers, more than the %d parties", len(servers), parties)
	}
	sorted := slices.Clone(servers)
	slices.Sort(sorted)
	for i, id := range sorted {
		if uint64(id) >= uint64(parties) {
			return fmt.Errorf("server %d is not among the %d parties", id, parties)
		}
		if i > 0 && id == sorted[i-1] {
			return fmt.Errorf("server %d is listed twice", id)
		}
	}
	return nil
}
