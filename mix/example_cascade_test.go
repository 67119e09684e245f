package mix_test

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	mathrand "math/rand/v2"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// Cascade is a protocol of our own, on the public API alone. Each party sends one
// onion through the relays 0, 1 and so on.
type Cascade struct{ Relays int }

func (c Cascade) Validate(parties int) error {
	if c.Relays < 1 || c.Relays > parties {
		return errors.New("cascade: Relays must be from 1 to the number of parties")
	}
	return nil
}

func (c Cascade) Onion(suite onion.Suite, messageSize int) onion.Params {
	return onion.Params{Suite: suite, MaxHops: c.Relays + 1, MessageSize: messageSize}
}

func (c Cascade) Profile(parties int) mix.Profile {
	return mix.Profile{
		Name:     "example.com/cascade",
		Encoding: binary.BigEndian.AppendUint32(nil, uint32(c.Relays)),
		OneOnion: true,
		Load:     func(int) float64 { return float64(parties) },
	}
}

func (c Cascade) NewParty(config mix.Config) (mix.Party, error) {
	self, err := config.Identity.ID(config.Directory)
	if err != nil {
		return nil, err
	}
	shape := c.Onion(config.Directory.Suite(), config.MessageSize)
	return &cascadeParty{config: config, shape: shape, self: self}, nil
}

type cascadeParty struct {
	config mix.Config
	shape  onion.Params
	self   onion.PartyID
	round  int // the last that has ended
}

// context binds a layer to one round of one session, so that it is invalid in any other.
func (p *cascadeParty) context(round int) []byte {
	return fmt.Appendf(nil, "example.com/cascade %x %d %d", p.config.Directory.Digest(), p.config.Session, round)
}

func (p *cascadeParty) Start(msgs []mix.Message) ([]mix.Packet, error) {
	request, to := onion.Request{Dummy: true}, p.self
	if len(msgs) > 1 {
		return nil, errors.New("cascade: at most one message")
	} else if len(msgs) == 1 {
		request, to = onion.Request{Message: msgs[0].Body}, msgs[0].To
	}
	for round := 1; round <= p.shape.MaxHops; round++ {
		id := onion.PartyID(round - 1)
		if round == p.shape.MaxHops {
			id = to
		}
		key := p.config.Directory.Member(id).OnionKey()
		request.Path = append(request.Path, onion.Hop{ID: id, Key: key, Context: p.context(round)})
	}
	onions, err := onion.FormBatch(p.shape, []onion.Request{request})
	if err != nil {
		return nil, err
	}
	return []mix.Packet{{To: 0, Onion: onions[0]}}, nil
}

func (p *cascadeParty) Step(received [][]byte) (mix.Output, error) {
	p.round++
	out := mix.Output{Done: p.round == p.shape.MaxHops, Stats: mix.Stats{Received: len(received)}}
	seen := onion.NewReplayFilter(len(received))
	for _, o := range shuffled(received) {
		layer, err := onion.ProcOnion(p.shape, p.config.Identity.OnionKey(), p.self, p.context(p.round), o)
		switch {
		case err != nil:
			out.Stats.Invalid++
		case seen.Add(layer.Tag) != nil:
			out.Stats.Replayed++
		case layer.Kind == onion.Dummy:
			out.Stats.Dummies++
		case layer.Kind == onion.Message && out.Done:
			out.Delivered = append(out.Delivered, layer.Message)
		case layer.Kind == onion.Relay && !out.Done && p.config.Directory.Member(layer.Next) != nil:
			out.Send = append(out.Send, mix.Packet{To: layer.Next, Onion: layer.Onion})
		default:
			out.Stats.Misrouted++
		}
	}
	return out, nil
}

func shuffled(onions [][]byte) [][]byte {
	var seed [32]byte
	rand.Read(seed[:])
	onions = slices.Clone(onions)
	mathrand.New(mathrand.NewChaCha8(seed)).Shuffle(len(onions), func(i, j int) {
		onions[i], onions[j] = onions[j], onions[i]
	})
	return onions
}

// A protocol of your own runs in the simulator, and by the clock from a stored Spec.
func ExampleProfiler() {
	hello := []mix.Message{{To: 2, Body: []byte("hello")}}

	network := check(sim.NewNetwork(3, onion.X25519AES128GCM, 1))
	report := check(network.Run(context.Background(), sim.Session{
		Protocol: sim.Of(Cascade{Relays: 2}),
		Input:    [][]mix.Message{hello},
		Adversary: sim.Adversary{Tamper: func(_ int, links []sim.Transmission) []sim.Transmission {
			return append(links, links[0]) // a replay in each round
		}},
	}))
	fmt.Printf("sim: party 2 got %q, and %d replays were dropped\n", report.Output[2], report.Stats.Replayed)

	identities, members := make([]*pki.Identity, 3), make([]*pki.Member, 3)
	for i := range identities {
		identities[i] = check(pki.Generate(onion.X25519AES128GCM))
		members[i] = identities[i].Public()
	}
	stored := check(json.Marshal(session.Spec{
		Directory: check(pki.NewDirectory(members)), Protocol: Cascade{Relays: 1}, MessageSize: 16,
		Number: 1, Start: time.Now().Add(2 * time.Second), Round: 2 * time.Second,
	}))
	spec := session.Spec{Protocol: new(Cascade)} // says which type to load
	if err := json.Unmarshal(stored, &spec); err != nil {
		log.Fatal(err)
	}
	records := check(os.MkdirTemp("", "records"))
	defer os.RemoveAll(records)

	var transport session.Memory
	var group sync.WaitGroup
	for i, messages := range [][]mix.Message{hello, nil, nil} {
		node := session.Node{Identity: identities[i], Transport: &transport, Ledger: session.Folder(records)}
		group.Go(func() {
			result, _ := node.Run(context.Background(), spec, messages) // its error tells of any fault
			for _, body := range result.Delivered {
				fmt.Printf("session: party %d got %q\n", i, body)
			}
		})
	}
	group.Wait()
	// Output:
	// sim: party 2 got ["hello"], and 3 replays were dropped
	// session: party 2 got "hello"
}
