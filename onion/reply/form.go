package reply

import (
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/onion"
)

// FormRequest returns the packet to send to path[0], which carries msg to the
// last hop. To allow an answer, put a block from [NewBlock] in msg.
func FormRequest(p Params, msg []byte, path []onion.Hop) ([]byte, error) {
	return p.form(msg, onion.Request{Path: path})
}

// FormDummy returns a packet whose bytes only the last hop can tell from any other's.
func FormDummy(p Params, path []onion.Hop) ([]byte, error) {
	return p.form(nil, onion.Request{Path: path, Dummy: true})
}

func (p Params) form(msg []byte, r onion.Request) ([]byte, error) {
	if err := p.checkPath(r.Path); err != nil {
		return nil, err
	}
	if len(msg) > p.RequestSize {
		return nil, fmt.Errorf("reply: request has %d bytes, over RequestSize (%d)", len(msg), p.RequestSize)
	}
	packet := make([]byte, p.Size())
	head, cargo, body := p.split(packet)
	pad(cargo, msg)
	formed, err := p.wrap(newSeed(), cargo, r)
	if err != nil {
		return nil, err
	}
	copy(head, formed)
	rand.Read(body) // as an answer would look
	return packet, nil
}

// NewBlock returns a block, with which its holder can send one answer along
// path, and the ticket that opens the answer.
//
// The last hop is the caller. Draw the others afresh for each block: the holder
// sees the first, so a fixed one, or a path of one hop, gives the caller away.
// The block works only while the hops have these keys and contexts.
func NewBlock(p Params, path []onion.Hop) (block []byte, t *Ticket, err error) {
	if err := p.checkPath(path); err != nil {
		return nil, nil, err
	}
	// The replier is hop 0, and starts from zeros. So the cargo is known at every
	// hop, and can be checked as a request's is.
	s, cargo := newSeed(), make([]byte, p.cargoSize())
	for hop := range len(path) + 1 {
		newLayer(p.Suite, s.key(hop)).mask(cargo)
	}
	id := s.id()
	head, err := p.wrap(s, cargo, onion.Request{Path: path, Message: id[:]})
	if err != nil {
		return nil, nil, err
	}
	first := binary.BigEndian.AppendUint32(nil, uint32(path[0].ID))
	return slices.Concat(first, s.key(0), head), newTicket(s, len(path)), nil
}

// FormReply returns the packet that carries answer back, and the party to send
// it to. The requester chose that party: check it. Nothing but a block's length
// can be checked here. Use a block once, and only while it is valid. Limit the
// blocks that you use per request, or a stranger can multiply its traffic by yours.
func FormReply(p Params, block, answer []byte) (first onion.PartyID, packet []byte, err error) {
	switch err := p.Validate(); {
	case err != nil:
		return 0, nil, err
	case len(block) != p.BlockSize():
		return 0, nil, fmt.Errorf("reply: block has %d bytes, want %d", len(block), p.BlockSize())
	case len(answer) > p.AnswerSize:
		return 0, nil, fmt.Errorf("reply: answer has %d bytes, over AnswerSize (%d)", len(answer), p.AnswerSize)
	}
	packet = make([]byte, p.Size())
	head, cargo, body := p.split(packet)
	copy(head, block[partySize+keySize:])
	pad(body[leftSize:], answer)
	l := newLayer(p.Suite, block[partySize:][:keySize])
	l.mask(cargo)
	l.encipher(body)
	return onion.PartyID(binary.BigEndian.Uint32(block)), packet, nil
}

// checkPath leaves the keys to package onion.
func (p Params) checkPath(path []onion.Hop) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if len(path) < 1 || len(path) > p.MaxHops {
		return fmt.Errorf("reply: path has %d hops, must have 1 to MaxHops (%d)", len(path), p.MaxHops)
	}
	for i, hop := range path {
		if len(hop.Nonce) > p.NonceSize {
			return fmt.Errorf("reply: path[%d]: nonce has %d bytes, over NonceSize (%d)",
				i, len(hop.Nonce), p.NonceSize)
		}
	}
	return nil
}

// wrap turns the cargo that the last hop will be left with into the one that the
// first must receive, and returns the head that goes with it.
func (p Params) wrap(s *seed, cargo []byte, r onion.Request) (head []byte, err error) {
	path := make([]onion.Hop, len(r.Path))
	for i, hop := range slices.Backward(r.Path) {
		key := s.key(i + 1)
		l := newLayer(p.Suite, key)
		l.mask(cargo)
		check := l.check(cargo)
		hop.Nonce, hop.Context = slices.Concat(key, check[:], hop.Nonce), p.headContext(hop.Context)
		path[i] = hop
	}
	if r.Dummy {
		return onion.FormDummy(p.head(), path)
	}
	return onion.FormOnion(p.head(), r.Message, path)
}
