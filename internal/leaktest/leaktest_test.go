package leaktest_test

import (
	"fmt"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/internal/secret"
)

func Example() {
	key := [16]byte([]byte("sixteen byte key"))
	fmt.Println("in a field:", leaktest.Shows(&struct{ k [16]byte }{key}, key[:]))
	fmt.Println("behind a pointer:", leaktest.Shows(&struct{ k *[16]byte }{&key}, key[:]))
	fmt.Println("in a box:", leaktest.Shows(&struct{ k secret.Box[[16]byte] }{secret.Hide(&key)}, key[:]))
	// Output:
	// in a field: true
	// behind a pointer: true
	// in a box: false
}
