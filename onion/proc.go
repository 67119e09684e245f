package onion

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/onion/internal/hpke"
)

// ErrInvalid is the error for every bad onion, whatever is wrong with it, so
// that passing the error on tells its sender nothing more.
var ErrInvalid = errors.New("onion: invalid onion")

// A Kind says what a layer held.
type Kind uint8

// The kinds of layer. The values are those on the wire.
const (
	Relay   Kind = 1 // an onion to pass on
	Message Kind = 2 // a message for this party
	Dummy   Kind = 3 // the message ⊥
)

// String returns "relay", "message" or "dummy".
func (k Kind) String() string {
	switch k {
	case Relay:
		return "relay"
	case Message:
		return "message"
	case Dummy:
		return "dummy"
	}
	return fmt.Sprintf("Kind(%d)", uint8(k))
}

// A Result is a peeled layer. The sender chose all of it: check Next before
// you use it.
type Result struct {
	Kind    Kind
	Next    PartyID  // for Relay: where Onion goes
	Onion   []byte   // for Relay
	Nonce   []byte   // this hop's nonce, or nil
	Message []byte   // for Message
	Tag     [32]byte // the same for a replay, different otherwise
}

// ProcOnion peels one layer as party self. A bad onion, or one meant for
// another party or context, gives [ErrInvalid]. Any other error means that p or
// key is unusable, or that an external key failed.
func ProcOnion(p Params, key *PrivateKey, self PartyID, context, onion []byte) (Result, error) {
	results, errs := ProcBatch(p, key, self, context, [][]byte{onion})
	return results[0], errs[0]
}

// procGroup is how many onions ProcBatch keys at once.
const procGroup = 128

// ProcBatch is [ProcOnion] for many onions, with the key exchanges done
// together. It returns one result and one error, nil when valid, per onion. A
// bad onion has no effect on the others, but a failing device has: see [NewExternalKey].
func ProcBatch(p Params, key *PrivateKey, self PartyID, context []byte, onions [][]byte) ([]Result, []error) {
	results := make([]Result, len(onions))
	if err := p.checkKey(key); err != nil {
		return results, slices.Repeat([]error{err}, len(onions))
	}
	errs := make([]error, len(onions))
	l := p.layout()
	setup, aad := l.setup(), appendAAD(nil, self, context)
	batchKey := key.key.Get().ForBatch()

	group := min(len(onions), procGroup)
	index, encs := make([]int, 0, group), make([][]byte, 0, group)
	for next := 0; next < len(onions); {
		index, encs = index[:0], encs[:0]
		for ; next < len(onions) && len(encs) < group; next++ {
			if len(onions[next]) != l.size {
				errs[next] = ErrInvalid
				continue
			}
			index, encs = append(index, next), append(encs, onions[next][:l.tag])
		}
		layers := setup.Recipients(batchKey, encs)
		for j, i := range index {
			results[i], errs[i] = l.peel(&layers[j], aad, onions[i])
		}
	}
	return results, errs
}

func (p Params) checkKey(key *PrivateKey) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if err := key.Public().usableIn(p.Suite); err != nil {
		return fmt.Errorf("onion: private %w", err)
	}
	return nil
}

// peel opens an onion of the right length, and reads its plaintext.
func (l *layout) peel(layer *hpke.Context, aad, onion []byte) (Result, error) {
	// The plaintext, and after it first the tag and later the pad.
	buf := make([]byte, l.header+l.size)
	n := copy(buf, onion[l.body:])
	copy(buf[n:], onion[l.tag:l.body])
	if !layer.Open(buf[:n+hpke.TagSize], aad) {
		return Result{}, blame(layer.Err)
	}

	r := Result{Kind: Kind(buf[0]), Tag: sha256.Sum256(onion[:l.tag])}
	value, rest := binary.BigEndian.Uint32(buf[1:]), buf[l.header:]
	nonce, ok := unpad(buf[nonceAt:l.header], uint32(buf[nonceAt-1]))
	if !ok {
		return Result{}, ErrInvalid
	}
	if len(nonce) > 0 {
		r.Nonce = nonce
	}
	switch r.Kind {
	case Relay:
		copy(buf[n:], layer.Export)
		r.Next, r.Onion = PartyID(value), rest
	case Message:
		r.Message, ok = unpad(rest[:l.MessageSize], value)
	case Dummy:
		ok = value == 0 && secret.AllZero(rest[:l.MessageSize])
	default:
		ok = false
	}
	if !ok {
		return Result{}, ErrInvalid
	}
	return r, nil
}

// blame returns the error for a layer that did not open.
func blame(deviceErr error) error {
	if deviceErr == nil {
		return ErrInvalid
	}
	if errors.Is(deviceErr, ErrInvalid) { // wrapping it would blame the onion
		deviceErr = errors.New(deviceErr.Error())
	}
	return fmt.Errorf("onion: external key failed: %w", deviceErr)
}

// unpad returns the first n bytes of a field, if only zeros follow them.
func unpad(field []byte, n uint32) ([]byte, bool) {
	if n > uint32(len(field)) || !secret.AllZero(field[n:]) {
		return nil, false
	}
	return field[:n:n], true
}
