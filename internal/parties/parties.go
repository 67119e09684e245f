// Package parties has the rule by which the planner and the commands choose servers.
package parties

import "github.com/ramson-project/ramson/onion"

// First returns the n lowest IDs other than except, which may be nil.
func First(n int, except *onion.PartyID) (ids []onion.PartyID) {
	for id := onion.PartyID(0); len(ids) < n; id++ {
		if except == nil || id != *except {
			ids = append(ids, id)
		}
	}
	return ids
}
