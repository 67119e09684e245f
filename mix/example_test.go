package mix_test

import (
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// Four parties run a session of Π_a, with a slice of inboxes as their network.
// The parameters are far too small to hide anything: package plan finds real ones.
func Example() {
	identities, members := make([]*pki.Identity, 4), make([]*pki.Member, 4)
	for i := range identities {
		identities[i] = check(pki.Generate(onion.X25519AES128GCM))
		members[i] = identities[i].Public()
	}
	directory := check(pki.NewDirectory(members))

	inboxes := make([][][]byte, 4)
	send := func(packets []mix.Packet) {
		for _, p := range packets {
			inboxes[p.To] = append(inboxes[p.To], p.Onion)
		}
	}
	input := map[int][]mix.Message{0: {{To: 3, Body: []byte("hello")}}}
	parties := make([]mix.Party, 4)
	for i, id := range identities {
		config := mix.Config{Directory: directory, Identity: id, Session: 1, MessageSize: 64}
		parties[i] = check(active.New(config, active.Params{Hops: 5, Checkpoints: 4, Threshold: 1}))
		send(check(parties[i].Start(input[i])))
	}

	for done := false; !done; {
		arrived := inboxes
		inboxes = make([][][]byte, 4)
		for i, party := range parties {
			out := check(party.Step(arrived[i]))
			send(out.Send)
			for _, body := range out.Delivered {
				fmt.Printf("party %d got %q\n", i, body)
			}
			done = out.Done
		}
	}
	// Output: party 3 got "hello"
}

func check[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
