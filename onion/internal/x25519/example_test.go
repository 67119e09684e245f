package x25519_test

import (
	"crypto/rand"
	"fmt"

	"github.com/ramson-project/ramson/onion/internal/x25519"
)

// Both sides of a key exchange, in one batch.
func Example() {
	private := make([][32]byte, 2)
	for i := range private {
		rand.Read(private[i][:])
	}
	public := make([][32]byte, 2)
	x25519.ScalarBaseMult(public, private)

	shared := make([][32]byte, 2)
	x25519.ScalarMult(shared, private, [][32]byte{public[1], public[0]})
	fmt.Println(shared[0] == shared[1], shared[0] != [32]byte{})
	// Output: true true
}
