package checkpoint_test

import (
	"fmt"
	"log"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/prf"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// Party 0 finds that one of its checkpoints in round 1 did not come.
func Example() {
	self, other, seed := prf.GenerateKey(), prf.GenerateKey(), kdf.GenerateHashSeed()
	var keys []*prf.Key
	for _, peer := range []*prf.PublicKey{self.Public(), other.Public()} {
		key, err := self.Pair(peer, seed)
		if err != nil {
			log.Fatal(err)
		}
		keys = append(keys, key)
	}
	const session = 1
	schedule, err := checkpoint.Schedule(checkpoint.Params{Parties: 2, Rounds: 4, Checkpoints: 30}, session, 0, keys)
	if err != nil {
		log.Fatal(err)
	}

	tally := checkpoint.NewTally(schedule)
	for _, c := range schedule[1:] { // in a real run, each nonce comes out of an onion
		tally.Observe(c.Round, c.Nonce[:])
	}
	_, missing := tally.Count(1)
	fmt.Println("missing in round 1:", missing)
	// Output: missing in round 1: 1
}
