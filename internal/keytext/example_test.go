package keytext_test

import (
	"fmt"

	"github.com/ramson-project/ramson/internal/keytext"
)

func Example() {
	line := keytext.HashSeed.Append(nil, []byte{1, 2, 3})
	keep := func(payload []byte) (*[]byte, error) { return &payload, nil }

	payload, err := keytext.Parse(line, keytext.HashSeed, keep)
	fmt.Println(*payload, err)

	_, err = keytext.Parse(line, keytext.Member, keep)
	fmt.Println(err)
	// Output:
	// [1 2 3] <nil>
	// pki: line 1: this is a hash seed, where a public member (ramson-member-v1:…) belongs
}
