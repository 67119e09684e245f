package reply

import (
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/onion"
)

// A Kind says what a layer held.
type Kind uint8

// The kinds of layer.
const (
	Relay   Kind = 1 // a packet to pass on
	Request Kind = 2 // a request for this party
	Dummy   Kind = 3 // nothing
	Reply   Kind = 4 // what claims to be a reply: see [Ticket.Open]
)

// String returns "relay", "request", "dummy" or "reply".
func (k Kind) String() string {
	if k < Relay || k > Reply {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return [...]string{Relay: "relay", Request: "request", Dummy: "dummy", Reply: "reply"}[k]
}

// A Result is a peeled layer. Whatever its Kind, pass Tag to an
// [onion.ReplayFilter] before you act on it. The sender chose all of it: check
// Next before you use it.
type Result struct {
	Kind    Kind
	Next    onion.PartyID // for Relay: where Packet goes
	Packet  []byte        // for Relay
	Message []byte        // for Request
	Body    []byte        // for Reply: enciphered, and not yet authenticated
	Nonce   []byte        // this hop's nonce, or nil
	ID      ID            // for Reply: which ticket opens Body
	Tag     [32]byte      // the same for a replay and for a block's second use
}

// Proc peels one layer as party self. A bad packet, or one meant for another
// party or context, gives [onion.ErrInvalid]. Any other error is no fault of the
// packet's: p or key is unusable, or the device that holds the key failed.
//
// The time that Proc takes can show the packet's kind, or a request's length, so
// let it decide nothing about when you send.
func Proc(p Params, key *onion.PrivateKey, self onion.PartyID, context, packet []byte) (Result, error) {
	results, errs := ProcBatch(p, key, self, context, [][]byte{packet})
	return results[0], errs[0]
}

// ProcBatch is [Proc] for many packets, with the key exchanges done together. It
// returns one result and one error, nil when valid, per packet. A bad packet has
// no effect on the others, but a failing device has: see [onion.NewExternalKey].
func ProcBatch(
	p Params, key *onion.PrivateKey, self onion.PartyID, context []byte, packets [][]byte,
) ([]Result, []error) {
	results := make([]Result, len(packets))
	if err := p.Validate(); err != nil {
		return results, slices.Repeat([]error{err}, len(packets))
	}
	heads, size := make([][]byte, len(packets)), p.Size()
	for i, packet := range packets {
		if len(packet) == size { // any other keeps a nil head, which is invalid
			heads[i], _, _ = p.split(packet)
		}
	}
	peeled, errs := onion.ProcBatch(p.head(), key, self, p.headContext(context), heads)
	for i := range packets {
		if errs[i] == nil {
			results[i], errs[i] = p.peel(&peeled[i], packets[i])
		}
	}
	return results, errs
}

// peel finishes a packet whose head was valid, and held h.
func (p Params) peel(h *onion.Result, packet []byte) (Result, error) {
	if len(h.Nonce) < reservedNonce {
		return Result{}, onion.ErrInvalid
	}
	key, want, nonce := h.Nonce[:keySize], h.Nonce[keySize:reservedNonce], h.Nonce[reservedNonce:]
	packet = slices.Clone(packet)
	head, cargo, body := p.split(packet)
	l := newLayer(p.Suite, key)
	if check := l.check(cargo); subtle.ConstantTimeCompare(check[:], want) != 1 {
		return Result{}, onion.ErrInvalid
	}
	l.mask(cargo)

	// The nonce is copied so that the Result keeps no hold on the hop's key.
	r, ok := Result{Tag: h.Tag, Nonce: append([]byte(nil), nonce...)}, true
	switch {
	case h.Kind == onion.Relay:
		copy(head, h.Onion)
		l.encipher(body)
		r.Kind, r.Next, r.Packet = Relay, h.Next, packet
	case h.Kind == onion.Dummy:
		r.Kind = Dummy
	case len(h.Message) == 0:
		r.Kind = Request
		r.Message, ok = unpad(cargo)
	case len(h.Message) == idSize:
		r.Kind, r.ID, r.Body = Reply, ID(h.Message), body
	default:
		ok = false
	}
	if !ok {
		return Result{}, onion.ErrInvalid
	}
	return r, nil
}
