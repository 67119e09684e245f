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

// A relay has one filter per epoch. A restart loses it, so the relay then sits
// out the rest of that epoch.
func ExampleReplayFilter() {
	p := onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1, MessageSize: 8}
	pub, key, err := onion.Gen(p.Suite)
	if err != nil {
		panic(err)
	}
	context := func(epoch int) []byte { return fmt.Appendf(nil, "epoch %d", epoch) }
	form := func(epoch int) []byte {
		o, err := onion.FormOnion(p, []byte("once"), []onion.Hop{{Key: pub, Context: context(epoch)}})
		if err != nil {
			panic(err)
		}
		return o
	}

	var stored int                 // the latest epoch begun: keep this on disk
	var filter *onion.ReplayFilter // nil after a start, and so refuses everything
	accept := func(now int, o []byte) error {
		if now > stored {
			stored, filter = now, onion.NewReplayFilter(1000)
		}
		r, err := onion.ProcOnion(p, key, 0, context(stored), o)
		if err != nil {
			return err
		}
		return filter.Add(r.Tag)
	}

	o := form(7)
	fmt.Println("new:", accept(7, o))
	fmt.Println("replayed:", accept(7, o))
	filter = nil // a restart; a new filter here would accept o again
	fmt.Println("replayed after a restart:", accept(7, o))
	fmt.Println("replayed in the next epoch:", accept(8, o))
	fmt.Println("new in the next epoch:", accept(8, form(8)))
	// Output:
	// new: <nil>
	// replayed: onion: replayed onion
	// replayed after a restart: onion: replay filter is full
	// replayed in the next epoch: onion: invalid onion
	// new in the next epoch: <nil>
}
