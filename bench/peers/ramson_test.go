package peers

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/onion"
)

const batch = 1024

var params = onion.Params{Suite: onion.X25519AES128GCM, MaxHops: hops, MessageSize: messageSize}

type ramson struct {
	path []onion.Hop
	keys []*onion.PrivateKey
}

func newRamson(t testing.TB) *ramson {
	r := new(ramson)
	for i := range hops {
		public, private, err := onion.Gen(params.Suite)
		require.NoError(t, err)
		r.path, r.keys = append(r.path, onion.Hop{ID: onion.PartyID(i), Key: public}), append(r.keys, private)
	}
	return r
}

func (r *ramson) form(message []byte) ([]byte, error) {
	return onion.FormOnion(params, message, r.path)
}

func (r *ramson) peel(hop int, packet []byte) ([]byte, error) {
	result, err := onion.ProcOnion(params, r.keys[hop], onion.PartyID(hop), nil, packet)
	if result.Kind == onion.Message {
		return result.Message, err
	}
	return result.Onion, err
}

func (r *ramson) formBatch(t testing.TB) [][]byte {
	onions, err := onion.FormBatch(params, slices.Repeat([]onion.Request{{Path: r.path, Message: message}}, batch))
	require.NoError(t, err)
	return onions
}

func (r *ramson) peelBatch(t testing.TB, onions [][]byte) {
	_, errs := onion.ProcBatch(params, r.keys[0], 0, nil, onions)
	require.NoError(t, errors.Join(errs...))
}

// plainHPKE relays Ramson's onions with nothing but crypto/hpke. That package
// gives a sender no keystream for the filler, so Ramson forms them.
type plainHPKE struct {
	*ramson
	relays []*reference.Relay
}

func newPlainHPKE(t testing.TB) contender {
	p := plainHPKE{ramson: newRamson(t)}
	for _, key := range p.keys {
		relay, err := reference.NewRelay(reference.Params{Suite: uint16(params.Suite), MaxHops: hops, MessageSize: messageSize}, key.Bytes())
		require.NoError(t, err)
		p.relays = append(p.relays, relay)
	}
	return p
}

func (p plainHPKE) peel(hop int, packet []byte) ([]byte, error) {
	layer, err := p.relays[hop].Peel(uint32(hop), nil, packet)
	if layer.Kind == byte(onion.Message) {
		return layer.Message, err
	}
	return layer.Onion, err
}
