package peers

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/bench/internal/meter"
)

const (
	hops        = 5
	messageSize = 1024
)

// A contender has the keys of one path.
type contender interface {
	form(message []byte) ([]byte, error)
	// peel returns the next packet, or at the last hop the message.
	peel(hop int, packet []byte) ([]byte, error)
}

var contenders = []struct {
	name string
	new  func(testing.TB) contender
}{
	{"ramson", func(t testing.TB) contender { return newRamson(t) }},
	{"crypto-hpke", newPlainHPKE},
	{"nacl-box", newBoxes},
	{"lightning-onion", newLightning},
}

var message = func() []byte {
	b := make([]byte, messageSize)
	for i := range b {
		b[i] = byte(i)
	}
	return b
}()

// What is timed must work: each contender delivers, and refuses a changed packet.
func TestContenders(t *testing.T) {
	for _, entry := range contenders {
		t.Run(entry.name, func(t *testing.T) {
			c := entry.new(t)
			packet, err := c.form(message)
			require.NoError(t, err)
			for hop := range hops {
				packet[len(packet)/2] ^= 1
				_, err = c.peel(hop, packet)
				require.Error(t, err)
				packet[len(packet)/2] ^= 1
				packet, err = c.peel(hop, packet)
				require.NoError(t, err)
			}
			require.Equal(t, message, packet)
		})
	}
}

func BenchmarkForm(b *testing.B) {
	b.Run("impl=ramson-batch", func(b *testing.B) {
		r := newRamson(b)
		meter.Loop(b, batch*hops, "layer", func() { r.formBatch(b) })
	})
	for _, entry := range contenders {
		if entry.name == "crypto-hpke" {
			continue // it only relays
		}
		b.Run("impl="+entry.name, func(b *testing.B) {
			c := entry.new(b)
			meter.Loop(b, hops, "layer", func() {
				if _, err := c.form(message); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}

func BenchmarkPeel(b *testing.B) {
	b.Run("impl=ramson-batch", func(b *testing.B) {
		r := newRamson(b)
		onions := r.formBatch(b)
		meter.Loop(b, batch, "onion", func() { r.peelBatch(b, onions) })
	})
	for _, entry := range contenders {
		b.Run("impl="+entry.name, func(b *testing.B) {
			c := entry.new(b)
			packet, err := c.form(message)
			require.NoError(b, err)
			meter.Loop(b, 1, "onion", func() {
				if _, err := c.peel(0, packet); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}
