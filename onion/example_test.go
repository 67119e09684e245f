package onion_test

import (
	"fmt"

	"github.com/ramson-project/ramson/onion"
)

func Example() {
	p := onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 5, MessageSize: 64}
	epoch := []byte("epoch 7")

	var path []onion.Hop
	var keys []*onion.PrivateKey
	for id := range onion.PartyID(3) {
		pub, key, err := onion.Gen(p.Suite)
		if err != nil {
			panic(err)
		}
		path, keys = append(path, onion.Hop{ID: id, Key: pub, Context: epoch}), append(keys, key)
	}

	o, err := onion.FormOnion(p, []byte("hello"), path)
	if err != nil {
		panic(err)
	}
	for at := path[0].ID; ; {
		r, err := onion.ProcOnion(p, keys[at], at, epoch, o)
		if err != nil {
			panic(err)
		}
		fmt.Printf("party %d peels %d bytes: %v\n", at, len(o), r.Kind)
		if r.Kind != onion.Relay {
			fmt.Printf("%s\n", r.Message)
			break
		}
		at, o = r.Next, r.Onion
	}
	// Output:
	// party 0 peels 334 bytes: relay
	// party 1 peels 334 bytes: relay
	// party 2 peels 334 bytes: message
	// hello
}

func ExampleReplayFilter() {
	p := onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1, MessageSize: 8}
	pub, key, err := onion.Gen(p.Suite)
	if err != nil {
		panic(err)
	}
	o, err := onion.FormOnion(p, []byte("once"), []onion.Hop{{Key: pub}})
	if err != nil {
		panic(err)
	}

	filter := onion.NewReplayFilter(1000)
	results, errs := onion.ProcBatch(p, key, 0, nil, [][]byte{o, []byte("junk"), o})
	for i, err := range errs {
		if err == nil {
			err = filter.Add(results[i].Tag)
		}
		fmt.Println(err)
	}
	// Output:
	// <nil>
	// onion: invalid onion
	// onion: replayed onion
}
