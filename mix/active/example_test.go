package active_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// A party that is cut off notices, and aborts. The example in package mix runs a
// whole session.
func Example() {
	identity, err := pki.Generate(onion.X25519AES128GCM)
	if err != nil {
		log.Fatal(err)
	}
	directory, err := pki.NewDirectory([]*pki.Member{identity.Public()})
	if err != nil {
		log.Fatal(err)
	}
	party, err := active.New(
		mix.Config{Directory: directory, Identity: identity, Session: 1, MessageSize: 64},
		active.Params{Hops: 4, Checkpoints: 40, Threshold: 5})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := party.Start(nil); err != nil {
		log.Fatal(err)
	}

	_, err = party.Step(nil) // nothing came in round 1
	if abort, ok := errors.AsType[*mix.AbortError](err); ok {
		fmt.Println("aborted in round", abort.Round)
	}
	// Output: aborted in round 1
}
