package peers

import (
	"bytes"
	"testing"

	"github.com/btcsuite/btcd/btcec/v2"
	sphinx "github.com/lightningnetwork/lightning-onion"
	"github.com/stretchr/testify/require"
)

// lightning is the Lightning Network's Sphinx, on secp256k1. The message is the
// last hop's payload, and the others get four bytes.
type lightning struct {
	path    sphinx.PaymentPath
	routers [hops]*sphinx.Router
}

func newLightning(t testing.TB) contender {
	c := new(lightning)
	for i := range hops {
		key, err := btcec.NewPrivateKey()
		require.NoError(t, err)
		c.routers[i] = sphinx.NewRouter(&sphinx.PrivKeyECDH{PrivKey: key}, sphinx.NewMemoryReplayLog())
		c.path[i].NodePub = *key.PubKey()
		c.path[i].HopPayload, err = sphinx.NewTLVHopPayload([]byte{0, 0, 0, byte(i + 1)})
		require.NoError(t, err)
	}
	return c
}

func (c *lightning) form(message []byte) (_ []byte, err error) {
	if c.path[hops-1].HopPayload, err = sphinx.NewTLVHopPayload(message); err != nil {
		return nil, err
	}
	ephemeral, err := btcec.NewPrivateKey()
	if err != nil {
		return nil, err
	}
	packet, err := sphinx.NewOnionPacket(&c.path, ephemeral, nil, sphinx.DeterministicPacketFiller)
	if err != nil {
		return nil, err
	}
	return encode(packet)
}

func (c *lightning) peel(hop int, b []byte) ([]byte, error) {
	var packet sphinx.OnionPacket
	if err := packet.Decode(bytes.NewReader(b)); err != nil {
		return nil, err
	}
	// This is ProcessOnionPacket without the replay log.
	peeled, err := c.routers[hop].ReconstructOnionPacket(&packet, nil)
	if err != nil {
		return nil, err
	}
	if peeled.Action == sphinx.ExitNode {
		return peeled.Payload.Payload, nil
	}
	return encode(peeled.NextPacket)
}

func encode(packet *sphinx.OnionPacket) ([]byte, error) {
	b := bytes.NewBuffer(make([]byte, 0, 1+33+sphinx.MaxPayloadSize+sphinx.HMACSize))
	err := packet.Encode(b)
	return b.Bytes(), err
}
