package reference_test

import (
	"bytes"
	"fmt"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

func Example() {
	relay, err := reference.NewRelay(reference.Params{Suite: 1, MaxHops: 1, MessageSize: 2}, bytes.Repeat([]byte{7}, 32))
	if err != nil {
		panic(err)
	}
	// A message of two bytes, with no nonce.
	onion, err := relay.Seal(9, nil, []byte{2, 0, 0, 0, 2, 0, 'h', 'i'})
	if err != nil {
		panic(err)
	}
	layer, err := relay.Peel(9, nil, onion)
	fmt.Println(string(layer.Message), err)
	_, err = relay.Peel(8, nil, onion)
	fmt.Println(err)
	// Output:
	// hi <nil>
	// bad tag
}
