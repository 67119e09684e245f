package natslink_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/mix/session/natslink"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// Alice writes to Bob through the NATS server at $NATS_URL. In a few seconds, this prints ["hello, Bob"] <nil>.
func Example() {
	// Credentials and TLS are options too: nats.UserCredentials, nats.RootCAs.
	transport, err := natslink.New(os.Getenv("NATS_URL"), nats.Name("example"))
	if err != nil {
		log.Fatal(err)
	}
	alice, _ := pki.Generate(onion.X25519AES128GCM)
	bob, _ := pki.Generate(onion.X25519AES128GCM)
	directory, err := pki.NewDirectory([]*pki.Member{alice.Public(), bob.Public()})
	if err != nil {
		log.Fatal(err)
	}
	spec := session.Spec{
		Directory:   directory,
		Protocol:    noisy.Params{Hops: 1, Noise: 4},
		MessageSize: 64,
		Number:      1,
		Start:       time.Now().Add(2 * time.Second),
		Round:       3 * time.Second,
	}
	records, err := os.MkdirTemp("", "records") // with real keys, a folder that lasts
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(records)

	run := func(identity *pki.Identity, messages ...mix.Message) (session.Result, error) {
		node := session.Node{Identity: identity, Transport: transport, Ledger: session.Folder(records)}
		return node.Run(context.Background(), spec, messages)
	}
	var group sync.WaitGroup
	defer group.Wait()
	group.Go(func() {
		_, err := run(alice, mix.Message{To: 1, Body: []byte("hello, Bob")})
		if err != nil {
			log.Print(err)
		}
	})
	result, err := run(bob)
	fmt.Printf("%q %v\n", result.Delivered, err)
}
