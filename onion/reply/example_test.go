package reply_test

import (
	"fmt"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

// Party 0 asks party 3 through relay 1, and is answered through relay 2.
// docs/relay.md shows the epochs and the replay filter that real parties need.
func Example() {
	p := reply.Params{Suite: onion.X25519AES128GCM, MaxHops: 2, RequestSize: 512, AnswerSize: 64}
	epoch := []byte("epoch 7")
	var hops []onion.Hop
	var keys []*onion.PrivateKey
	for id := range onion.PartyID(4) {
		public, key, err := onion.Gen(p.Suite)
		check(err)
		hops, keys = append(hops, onion.Hop{ID: id, Key: public, Context: epoch}), append(keys, key)
	}
	deliver := func(at onion.PartyID, packet []byte) reply.Result {
		for {
			r, err := reply.Proc(p, keys[at], at, epoch, packet)
			check(err)
			fmt.Printf("party %d peels %d bytes: %v\n", at, len(packet), r.Kind)
			if r.Kind != reply.Relay {
				return r
			}
			at, packet = r.Next, r.Packet
		}
	}

	block, ticket, err := reply.NewBlock(p, []onion.Hop{hops[2], hops[0]})
	check(err)
	packet, err := reply.FormRequest(p, append(block, "ping"...), []onion.Hop{hops[1], hops[3]})
	check(err)

	request := deliver(1, packet).Message
	if len(request) < p.BlockSize() {
		return
	}
	fmt.Printf("%s\n", request[p.BlockSize():])
	first, packet, err := reply.FormReply(p, request[:p.BlockSize()], []byte("pong"))
	check(err)

	answer, err := ticket.Open(p, deliver(first, packet))
	check(err)
	fmt.Printf("%s\n", answer)
	// Output:
	// party 1 peels 836 bytes: relay
	// party 3 peels 836 bytes: request
	// ping
	// party 2 peels 836 bytes: relay
	// party 0 peels 836 bytes: reply
	// pong
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
