package padded_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// Π_n with ten users, of which three are also servers.
func Example() {
	topology, err := padded.Complete(3)
	if err != nil {
		log.Fatal(err)
	}
	simulate(padded.Params{Topology: topology, Servers: []onion.PartyID{0, 1, 2}, PacketSize: 10})
	// Output: [ping] after 3 rounds and 110 onions
}

// shuffleExchange is the de Bruijn network on 2^bits servers. Each step shifts a
// random bit into a server's number, so that the exit is independent of the entry.
type shuffleExchange struct{ bits int }

func (s shuffleExchange) Name() string { return "shuffle-exchange" }
func (s shuffleExchange) Servers() int { return 1 << s.bits }
func (s shuffleExchange) Height() int  { return s.bits + 1 }

func (s shuffleExchange) Links(_, server int) []int {
	shifted := 2 * server % s.Servers()
	return []int{shifted, shifted + 1}
}

func (s shuffleExchange) Path(intn func(int) int) []int {
	path := []int{intn(s.Servers())}
	for round := 1; round < s.Height(); round++ {
		path = append(path, s.Links(round, path[round-1])[intn(2)])
	}
	return path
}

// Another network plugs in through five methods.
func ExampleTopology() {
	simulate(padded.Params{Topology: shuffleExchange{bits: 2}, Servers: []onion.PartyID{0, 1, 2, 3}, PacketSize: 10})
	// Output: [ping] after 4 rounds and 180 onions
}

func simulate(p padded.Params) {
	network, err := sim.NewNetwork(10, onion.X25519AES128GCM, 1)
	if err != nil {
		log.Fatal(err)
	}
	report, err := network.Run(context.Background(), sim.Session{
		Protocol: sim.Padded(p),
		Input: [][]mix.Message{
			4: {{To: 7, Body: []byte("ping")}},
			7: {{To: 4, Body: []byte("pong")}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s after %d rounds and %d onions\n", report.Output[7], report.Rounds, report.Onions)
}
