package reply

import (
	"encoding/binary"
	"fmt"

	"github.com/ramson-project/ramson/internal/secret"
	"github.com/ramson-project/ramson/onion"
)

const (
	keySize    = 32
	checkSize  = 16
	idSize     = 16
	leftSize   = 32 // the body's left part: zeros, under all the layers
	lengthSize = 4
	partySize  = 4

	// reservedNonce is what this package takes of each nonce in the head.
	reservedNonce  = keySize + checkSize
	nonceSizeLimit = onion.NonceSizeLimit - reservedNonce
)

// Params fix the shape of a packet. Every layer is bound to them: a hop with
// other Params than the requester's finds the packet invalid.
type Params struct {
	Suite       onion.Suite
	MaxHops     int // longest path, its last party included
	NonceSize   int // longest nonce of a hop: 0 to 207 bytes
	RequestSize int // longest request, with any blocks in it
	AnswerSize  int // longest answer: at least 32 bytes
}

// Validate reports a field of p that is out of range.
func (p Params) Validate() error {
	switch {
	case p.NonceSize < 0 || p.NonceSize > nonceSizeLimit:
		return fmt.Errorf("reply: NonceSize is %d, must be 0 to %d", p.NonceSize, nonceSizeLimit)
	case p.RequestSize < 0 || p.RequestSize > onion.MessageSizeLimit:
		return fmt.Errorf("reply: RequestSize is %d, must be 0 to %d", p.RequestSize, onion.MessageSizeLimit)
	case p.AnswerSize < leftSize || p.AnswerSize > onion.MessageSizeLimit:
		// The cipher is no stronger than the shorter of the body's two parts.
		return fmt.Errorf("reply: AnswerSize is %d, must be %d to %d", p.AnswerSize, leftSize, onion.MessageSizeLimit)
	}
	return p.head().Validate()
}

// Size returns the length of every packet, at every hop, or 0 if p is not valid.
func (p Params) Size() int {
	if p.Validate() != nil {
		return 0
	}
	return p.head().Size() + p.cargoSize() + p.bodySize()
}

// BlockSize returns the length of every block, or 0 if p is not valid. It does
// not depend on RequestSize or AnswerSize.
func (p Params) BlockSize() int {
	if p.Validate() != nil {
		return 0
	}
	return partySize + keySize + p.head().Size()
}

func (p Params) head() onion.Params {
	return onion.Params{Suite: p.Suite, MaxHops: p.MaxHops, NonceSize: reservedNonce + p.NonceSize, MessageSize: idSize}
}

func (p Params) cargoSize() int { return lengthSize + p.RequestSize }
func (p Params) bodySize() int  { return leftSize + lengthSize + p.AnswerSize }

// split returns the three parts of a packet of the right length.
func (p Params) split(packet []byte) (head, cargo, body []byte) {
	bodyAt := len(packet) - p.bodySize()
	cargoAt := bodyAt - p.cargoSize()
	return packet[:cargoAt], packet[cargoAt:bodyAt], packet[bodyAt:]
}

// headContext keeps heads apart from plain onions, and binds the sizes that the
// head's own Params leave out.
func (p Params) headContext(context []byte) []byte {
	b := binary.BigEndian.AppendUint32([]byte("ramson reply v1"), uint32(p.RequestSize))
	b = binary.BigEndian.AppendUint32(b, uint32(p.AnswerSize))
	return append(b, context...)
}

// pad writes data, after its length, into a field of zeros.
func pad(field, data []byte) {
	binary.BigEndian.PutUint32(field, uint32(len(data)))
	copy(field[lengthSize:], data)
}

// unpad undoes pad, if only zeros follow the data.
func unpad(field []byte) ([]byte, bool) {
	n, rest := binary.BigEndian.Uint32(field), field[lengthSize:]
	if n > uint32(len(rest)) || !secret.AllZero(rest[n:]) {
		return nil, false
	}
	return rest[:n:n], true
}
