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
