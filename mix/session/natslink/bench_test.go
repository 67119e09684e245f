package natslink

import (
	"bytes"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/session"
	"github.com/ramson-project/ramson/onion"
)

const benchParties = 8

// A carrier carries one round: from what each party sends to what each gets.
type carrier func(round int, sent [][]mix.Packet) [][][]byte

// BenchmarkThroughput runs the same sessions of package active in memory and through NATS,
// turn about. It has no clock: a round ends when all its onions have come. An
// onion counts once for each hop that peels it, and forming is not timed.
func BenchmarkThroughput(b *testing.B) {
	params := active.Params{Hops: 10, Checkpoints: 128}
	configs := newConfigs(b, benchParties)
	size := params.Onion(onion.X25519AES128GCM, configs[0].MessageSize).Size()
	url := newServer(b, &server.Options{}).ClientURL()

	var onions, seconds [2]float64
	for b.Loop() {
		for i := range 2 {
			for id := range configs {
				configs[id].Session++
			}
			carry, hangUp := carrier(inMemory), func() {}
			if i == 1 {
				carry, hangUp = throughNATS(b, url, configs, size)
			}
			n, took := timeSession(b, configs, params, carry)
			hangUp()
			onions[i] += float64(n)
			seconds[i] += took.Seconds()
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(size), "B/onion")
	b.ReportMetric(onions[0]/seconds[0], "in-process-onions/s")
	b.ReportMetric(onions[1]/seconds[1], "NATS-onions/s")
	b.ReportMetric(onions[1]/seconds[1]/(onions[0]/seconds[0]), "NATS/in-process")
}

func inMemory(_ int, sent [][]mix.Packet) [][][]byte { return byRecipient(sent...) }

func byRecipient(sent ...[]mix.Packet) [][][]byte {
	received := make([][][]byte, benchParties)
	for _, packets := range sent {
		for _, p := range packets {
			received[p.To] = append(received[p.To], p.Onion)
		}
	}
	return received
}

// throughNATS uses real links. It packs and unpacks the bundles itself, since
// package session does that only by the clock.
func throughNATS(b *testing.B, url string, configs []mix.Config, size int) (carry carrier, hangUp func()) {
	links, inboxes := make([]*link, len(configs)), make([][][]byte, len(configs))
	for id, c := range configs {
		spec := newSpec(b, patience)
		spec.Directory, spec.Number = c.Directory, c.Session
		links[id] = newLink(b, url, spec, onion.PartyID(id), func(data []byte) {
			inboxes[id] = slices.AppendSeq(inboxes[id], slices.Chunk(bytes.Clone(data[4:]), size))
		})
	}
	carry = func(round int, sent [][]mix.Packet) [][][]byte {
		eachParty(func(id int) {
			var bundles []session.Bundle
			for to, onions := range byRecipient(sent[id]) {
				bundles = append(bundles, session.Bundle{To: onion.PartyID(to), Data: bundle(round, onions...)})
			}
			assert.NoError(b, links[id].Send(b.Context(), bundles))
		})
		received := make([][][]byte, len(links))
		for id, l := range links {
			settle(b, l)
			received[id], inboxes[id] = inboxes[id], nil
		}
		return received
	}
	return carry, func() { eachParty(func(id int) { links[id].Close() }) }
}

func timeSession(
	b *testing.B, configs []mix.Config, params active.Params, carry carrier,
) (onions int, took time.Duration) {
	parties, sent := make([]mix.Party, benchParties), make([][]mix.Packet, benchParties)
	for id, c := range configs {
		parties[id] = must(active.New(c, params))
		sent[id] = must(parties[id].Start([]mix.Message{{To: 0, Body: []byte("hello")}}))
	}
	outputs := make([]mix.Output, benchParties)
	start := time.Now()
	for round := 1; round <= params.Hops+1; round++ {
		received := carry(round, sent)
		// With a threshold of 0, a lost checkpoint is an error.
		eachParty(func(id int) { outputs[id] = must(parties[id].Step(received[id])) })
		for id, out := range outputs {
			sent[id] = out.Send
			onions += out.Stats.Received - out.Stats.Invalid
		}
	}
	took = time.Since(start)
	require.Len(b, outputs[0].Delivered, benchParties)
	return onions, took
}

func eachParty(do func(id int)) {
	var group sync.WaitGroup
	for id := range benchParties {
		group.Go(func() { do(id) })
	}
	group.Wait()
}
