package testvectors_test

import (
	"fmt"

	"github.com/ramson-project/ramson/internal/testvectors"
)

func Example() {
	cases, err := testvectors.Peels.Load("testdata")
	if err != nil {
		panic(err)
	}
	for _, c := range cases[1:3] {
		fmt.Printf("%s: %s (%s)\n", c.Name, c.Outcome, c.Reason)
	}
	// Output:
	// suite 1: empty: invalid (wrong length)
	// suite 1: one byte short: invalid (wrong length)
}
