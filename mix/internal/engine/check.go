package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/onion"
)

// CheckHops checks a number of servers on a path, which leaves room for the
// recipient. field names it in the error.
func CheckHops(field string, hops int) error {
	if hops < 1 || hops >= onion.HopLimit {
		return fmt.Errorf("%s is %d, must be 1 to %d", field, hops, onion.HopLimit-1)
	}
	return nil
}

// SortedServers returns a sorted copy of servers, which must be distinct parties.
func SortedServers(servers []onion.PartyID, parties int) ([]onion.PartyID, error) {
	switch {
	case len(servers) == 0:
		return nil, errors.New("no servers")
	case len(servers) > parties:
		return nil, fmt.Errorf("%d servers, more than the %d parties", len(servers), parties)
	}
	sorted := slices.Clone(servers)
	slices.Sort(sorted)
	for i, id := range sorted {
		if uint64(id) >= uint64(parties) {
			return nil, fmt.Errorf("server %d is not among the %d parties", id, parties)
		}
		if i > 0 && id == sorted[i-1] {
			return nil, fmt.Errorf("server %d is listed twice", id)
		}
	}
	return sorted, nil
}
