package onion

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/ramson-project/ramson/onion/internal/hpke"
)

// A Hop is one party on a path. The last hop is the recipient.
type Hop struct {
	ID    PartyID
	Key   *PublicKey
	Nonce []byte // revealed to this hop alone
	// Context is not sent: the hop must supply the same bytes. Put a round or
	// an epoch in it, and the layer is invalid at any other time.
	Context []byte
}

// A Request describes one onion to [FormBatch].
type Request struct {
	Path    []Hop
	Message []byte
	Dummy   bool // carry ⊥; Message must then be empty
}

// FormOnion returns the onion to send to path[0], which carries msg to the last
// hop. An empty message is a message, not a dummy.
func FormOnion(p Params, msg []byte, path []Hop) ([]byte, error) {
	return formOne(p, Request{Path: path, Message: msg}, nil)
}

// FormDummy returns an onion for the message ⊥. Only the last hop can tell it
// from any other.
func FormDummy(p Params, path []Hop) ([]byte, error) {
	return formOne(p, Request{Path: path, Dummy: true}, nil)
}

// FormLayers is [FormOnion] as the paper has it: it returns the onion that each
// hop will receive. Send only the first. The others trace it.
func FormLayers(p Params, msg []byte, path []Hop) ([][]byte, error) {
	layers := make([][]byte, min(len(path), HopLimit))
	_, err := formOne(p, Request{Path: path, Message: msg}, func(hop int, onion []byte) {
		layers[hop] = bytes.Clone(onion)
	})
	if err != nil {
		return nil, err
	}
	return layers, nil
}

// FormBatch returns one onion per request. It shares the key exchanges' work
// between onions, which pays most on short paths. If any request is bad, it
// forms nothing.
func FormBatch(p Params, requests []Request) ([][]byte, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	for i, r := range requests {
		if err := r.check(p); err != nil {
			return nil, fmt.Errorf("onion: request %d: %w", i, err)
		}
	}
	l := p.layout()
	onions := make([][]byte, 0, len(requests))
	for len(requests) > 0 {
		n := 0
		for layers := 0; n < len(requests) && layers < formGroup; n++ {
			layers += len(requests[n].Path)
		}
		layers := l.encapsulate(requests[:n]...)
		for _, r := range requests[:n] {
			onions = append(onions, l.wrap(r, layers[:len(r.Path)], nil))
			layers = layers[len(r.Path):]
		}
		requests = requests[n:]
	}
	return onions, nil
}

// formGroup is about how many layers FormBatch keys at once: enough to fill the
// vector lanes, few enough to stay in cache.
const formGroup = 256

func formOne(p Params, r Request, each func(hop int, onion []byte)) ([]byte, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if err := r.check(p); err != nil {
		return nil, fmt.Errorf("onion: %w", err)
	}
	l := p.layout()
	return l.wrap(r, l.encapsulate(r), each), nil
}

func (r Request) check(p Params) error {
	switch {
	case len(r.Path) < 1 || len(r.Path) > p.MaxHops:
		return fmt.Errorf("path has %d hops, must have 1 to MaxHops (%d)", len(r.Path), p.MaxHops)
	case len(r.Message) > p.MessageSize:
		return fmt.Errorf("message has %d bytes, over MessageSize (%d)", len(r.Message), p.MessageSize)
	case r.Dummy && len(r.Message) > 0:
		return errors.New("a dummy cannot carry a message")
	}
	for i, hop := range r.Path {
		if err := hop.Key.usableIn(p.Suite); err != nil {
			return fmt.Errorf("path[%d]: %w", i, err)
		}
		if len(hop.Nonce) > p.NonceSize {
			return fmt.Errorf("path[%d]: nonce has %d bytes, over NonceSize (%d)", i, len(hop.Nonce), p.NonceSize)
		}
	}
	return nil
}

// encapsulate makes a fresh HPKE context for every hop of every request.
func (l *layout) encapsulate(requests ...Request) []hpke.Context {
	keys := make([]*hpke.PublicKey, 0, len(requests)*len(requests[0].Path))
	for _, r := range requests {
		for _, hop := range r.Path {
			keys = append(keys, hop.Key.key)
		}
	}
	seeds := make([]byte, len(keys)*l.Suite.kem().SeedSize())
	rand.Read(seeds)
	setup := l.setup()
	return setup.Senders(keys, seeds)
}

// wrap builds the onion for r from one context per hop. If each is not nil, it
// sees every layer, from the innermost out.
func (l *layout) wrap(r Request, layers []hpke.Context, each func(hop int, onion []byte)) []byte {
	buf := make([]byte, l.size+hpke.TagSize) // the AEAD writes its tag after the body
	onion, body := buf[:l.size:l.size], buf[l.body:l.size]
	rest := body[l.header:]
	last := len(layers) - 1

	// Forward. Each relay appends a pad that all later hops decrypt along with
	// the rest. The filler is what the pads will have become at the last hop.
	filler := rest[len(rest)-last*l.slot:]
	for i := range layers {
		tail := filler[:i*l.slot]
		layers[i].XORKeyStream(tail, len(body)-len(tail))
		if i < last {
			copy(filler[len(tail):], layers[i].Export)
		}
	}
	copy(rest, r.Message)
	// Zeros here would tell the recipient how long the path was.
	rand.Read(rest[l.MessageSize : len(rest)-len(filler)])

	// Backward, sealing in place.
	kind, value := Message, uint32(len(r.Message))
	if r.Dummy {
		kind = Dummy
	}
	var aad []byte
	for i := last; i >= 0; i-- {
		hop := &r.Path[i]
		if i < last {
			copy(rest, onion) // less its last slot, which is this hop's pad
			kind, value = Relay, uint32(r.Path[i+1].ID)
		}
		clear(body[:l.header])
		body[0] = byte(kind)
		binary.BigEndian.PutUint32(body[1:], value)
		body[nonceAt-1] = byte(len(hop.Nonce))
		copy(body[nonceAt:], hop.Nonce)

		aad = appendAAD(aad[:0], hop.ID, hop.Context)
		layers[i].Seal(buf[l.body:], aad)
		copy(onion, layers[i].Enc)
		copy(onion[l.tag:], buf[l.size:])
		if each != nil {
			each(i, onion)
		}
	}
	return onion
}
