package prf_test

import (
	"fmt"
	"log"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/prf"
)

// Two parties compute one function without exchanging a message.
func Example() {
	one, other := prf.GenerateKey(), prf.GenerateKey()
	seed := kdf.GenerateHashSeed() // public, and the same for all

	eval := func(self *prf.PrivateKey, peer *prf.PublicKey) [32]byte {
		key, err := self.Pair(peer, seed)
		if err != nil {
			log.Fatal(err)
		}
		out, err := key.Eval([]byte("round 7"))
		if err != nil {
			log.Fatal(err)
		}
		return out
	}
	fmt.Println(eval(one, other.Public()) == eval(other, one.Public()))
	// Output: true
}
