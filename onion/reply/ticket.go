package reply

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/internal/mac"
	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/onion"
)

// An ID matches a reply to its ticket. Only the requester knows it.
type ID [idSize]byte

// A seed gives all the keys of one packet. It is never sent.
type seed [32]byte

func newSeed() *seed {
	s := new(seed)
	rand.Read(s[:])
	return s
}

// key counts a path's hops from 1. Hop 0 is the replier.
func (s *seed) key(hop int) []byte {
	key := mac.Sum(s[:], binary.BigEndian.AppendUint16([]byte{labelKey}, uint16(hop)))
	return key[:]
}

func (s *seed) id() ID {
	sum := mac.Sum(s[:], []byte{labelID})
	return ID(sum[:])
}

// A Ticket opens the answer to one block, and could trace it too. Printing,
// logging or marshalling one shows nothing secret: only [Ticket.Bytes] does.
// Delete it once it has opened an answer, or its last hop's context has passed.
type Ticket struct{ box secret.Box[ticket] }

type ticket struct {
	hops int
	seed seed
}

const ticketSize = 2 + len(seed{})

func newTicket(s *seed, hops int) *Ticket { return &Ticket{secret.Hide(&ticket{hops, *s})} }

// NewTicket decodes what [Ticket.Bytes] returns.
func NewTicket(b []byte) (*Ticket, error) {
	if len(b) != ticketSize {
		return nil, fmt.Errorf("reply: ticket has %d bytes, want %d", len(b), ticketSize)
	}
	hops := int(binary.BigEndian.Uint16(b))
	if hops < 1 || hops > onion.HopLimit {
		return nil, errors.New("reply: not a ticket: its number of hops is out of range")
	}
	return newTicket((*seed)(b[2:]), hops), nil
}

// get returns nil for a nil or zero Ticket.
func (t *Ticket) get() *ticket {
	if t == nil {
		return nil
	}
	return t.box.Get()
}

// Bytes returns the secret encoding that [NewTicket] reads, or nil for a nil or
// zero Ticket.
func (t *Ticket) Bytes() []byte {
	s := t.get()
	if s == nil {
		return nil
	}
	return append(binary.BigEndian.AppendUint16(nil, uint16(s.hops)), s.seed[:]...)
}

// ID returns the ID that the reply's [Result] will have, or the zero ID for a
// nil or zero Ticket.
func (t *Ticket) ID() ID {
	s := t.get()
	if s == nil {
		return ID{}
	}
	return s.seed.id()
}

// Open returns the answer in r, under the Params that the block was made with. A
// spoiled reply, another ticket's, or a nil Ticket, as a map of pointers has for an
// unknown ID, gives [onion.ErrInvalid]: act then as if nothing had come. Any other
// error is no fault of the reply's: p is unusable, or the Ticket is zero, as it is
// after a trip through JSON.
//
// The time that Open takes shows the lengths of the path and the answer, so let it
// delay nothing that you send.
func (t *Ticket) Open(p Params, r Result) (answer []byte, err error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s, id := t.get(), t.ID()
	if t != nil && s == nil {
		return nil, errors.New("reply: ticket is empty: store a ticket's Bytes, and load them with NewTicket")
	}
	if t == nil || subtle.ConstantTimeCompare(id[:], r.ID[:]) != 1 || len(r.Body) != p.bodySize() {
		return nil, onion.ErrInvalid
	}
	body := slices.Clone(r.Body)
	for hop := s.hops - 1; hop >= 0; hop-- { // the last hop enciphers nothing
		newLayer(p.Suite, s.seed.key(hop)).decipher(body)
	}
	if !secret.AllZero(body[:leftSize]) {
		return nil, onion.ErrInvalid
	}
	answer, ok := unpad(body[leftSize:])
	if !ok {
		return nil, onion.ErrInvalid
	}
	return answer, nil
}
