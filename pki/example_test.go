package pki_test

import (
	"fmt"
	"log"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

func Example() {
	// Each party makes an identity, stores its SecretText, and publishes one line.
	var identity *pki.Identity
	var members []*pki.Member
	for range 3 {
		var err error
		if identity, err = pki.Generate(onion.X25519AES128GCM); err != nil {
			log.Fatal(err)
		}
		line := identity.Public().String()

		// The directory's keeper reads the line, which checks it.
		member, err := pki.ParseMember([]byte(line))
		if err != nil {
			log.Fatal(err)
		}
		members = append(members, member)
	}
	made, err := pki.NewDirectory(members)
	if err != nil {
		log.Fatal(err)
	}

	// Every party loads the same file.
	directory, err := pki.ParseDirectory(made.Text())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(directory.Len(), directory.Digest() == made.Digest())
	fmt.Println(identity.ID(directory))
	// Output:
	// 3 true
	// 2 <nil>
}

// Member 1 is away for this epoch, so member 2 has place 1.
func ExampleDirectory_Epoch() {
	var identities []*pki.Identity
	var members []*pki.Member
	for range 3 {
		identity, err := pki.Generate(onion.X25519AES128GCM)
		if err != nil {
			log.Fatal(err)
		}
		identities, members = append(identities, identity), append(members, identity.Public())
	}
	base, err := pki.NewDirectory(members)
	if err != nil {
		log.Fatal(err)
	}

	// Each member that is present keeps a fresh identity in memory, and posts its announcement.
	const epoch, quorum = 100, 2
	var fresh *pki.Identity
	var board [][]byte
	for _, member := range []int{0, 2} {
		var announcement []byte
		fresh, announcement, err = identities[member].Announce(base, epoch)
		if err != nil {
			log.Fatal(err)
		}
		board = append(board, announcement)
	}

	// Sessions run on the roster's directory, with the fresh identity.
	roster, err := base.Epoch(epoch, quorum, board)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fresh.ID(roster.Directory()))
	fmt.Println(roster.Place(2))
	_, present := roster.Place(1)
	fmt.Println(present)
	// Output:
	// 1 <nil>
	// 1 true
	// false
}
