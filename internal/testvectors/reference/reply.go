package reference

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"slices"

	"golang.org/x/crypto/chacha20"
)

// This file follows docs/replies.md.

// ReplyParams are those of package reply, in plain types.
type ReplyParams struct {
	Suite       uint16 `json:"suite"`
	MaxHops     int    `json:"max_hops"`
	NonceSize   int    `json:"nonce_size"`
	RequestSize int    `json:"request_size"`
	AnswerSize  int    `json:"answer_size"`
}

// Head returns the head's Params.
func (p ReplyParams) Head() Params { return Params{p.Suite, p.MaxHops, 48 + p.NonceSize, 16} }

// Context returns the head's context for a hop's.
func (p ReplyParams) Context(context []byte) []byte {
	return slices.Concat([]byte("ramson reply v1"), u32(p.RequestSize), u32(p.AnswerSize), context)
}

// ReplyField is field(x, size).
func ReplyField(x []byte, size int) []byte { return append(u32(len(x)), padTo(size, x)...) }

func replyF(k []byte, n byte, x []byte) []byte { return PRF(k, append([]byte{n}, x...)) }

// xorS returns b XOR S(k).
func (p ReplyParams) xorS(k, b []byte) []byte {
	out := make([]byte, len(b))
	if p.Suite == 2 {
		must(chacha20.NewUnauthenticatedCipher(k, make([]byte, 12))).XORKeyStream(out, b)
	} else {
		cipher.NewCTR(must(aes.NewCipher(k)), make([]byte, 16)).XORKeyStream(out, b)
	}
	return out
}

func xor(a, b []byte) []byte {
	out := make([]byte, len(a))
	subtle.XORBytes(out, a, b)
	return out
}

// Mask is mask(k, cargo).
func (p ReplyParams) Mask(k, cargo []byte) []byte { return p.xorS(replyF(k, 5, nil), cargo) }

// ReplyCheck is check(k, cargo).
func ReplyCheck(k, cargo []byte) []byte { return replyF(k, 6, cargo)[:16] }

// Encipher is encipher(k, body).
func (p ReplyParams) Encipher(k, body []byte) []byte {
	l, r := body[:32], body[32:]
	r = p.xorS(replyF(k, 1, l), r)
	l = xor(l, replyF(k, 2, r))
	r = p.xorS(replyF(k, 3, l), r)
	return append(xor(l, replyF(k, 4, r)), r...)
}

func (p ReplyParams) decipher(k, body []byte) []byte {
	l, r := body[:32], body[32:]
	l = xor(l, replyF(k, 4, r))
	r = p.xorS(replyF(k, 3, l), r)
	l = xor(l, replyF(k, 2, r))
	return append(l, p.xorS(replyF(k, 1, l), r)...)
}

// ReplyKey is k_i.
func ReplyKey(seed []byte, i int) []byte { return replyF(seed, 7, u16(i)) }

// ReplyID is id.
func ReplyID(seed []byte) []byte { return replyF(seed, 8, nil)[:16] }

// Wrap returns head ‖ cargo, for any cargo and any last layer of the head. kind,
// message and fill are as in [Form].
func (p ReplyParams) Wrap(seed, cargo []byte, kind byte, message []byte, path []Hop, fill []byte) []byte {
	path = slices.Clone(path)
	for i := len(path); i >= 1; i-- {
		k, hop := ReplyKey(seed, i), &path[i-1]
		cargo = p.Mask(k, cargo)
		hop.Nonce, hop.Context = slices.Concat(k, ReplyCheck(k, cargo), hop.Nonce), p.Context(hop.Context)
	}
	return slices.Concat(Form(p.Head(), kind, message, path, fill), cargo)
}

// Block returns a block and its ticket.
func (p ReplyParams) Block(seed []byte, path []Hop, fill []byte) (block, ticket []byte) {
	cargo := make([]byte, 4+p.RequestSize)
	for i := 0; i <= len(path); i++ {
		cargo = p.Mask(ReplyKey(seed, i), cargo)
	}
	head := p.Wrap(seed, cargo, 2, ReplyID(seed), path, fill)[:p.Head().Size()]
	return slices.Concat(u32(path[0].ID), ReplyKey(seed, 0), head), append(u16(len(path)), seed...)
}

// Reply returns the packet that carries an answer.
func (p ReplyParams) Reply(block, answer []byte) []byte {
	k, body := block[4:36], append(make([]byte, 32), ReplyField(answer, p.AnswerSize)...)
	return slices.Concat(block[36:], p.Mask(k, make([]byte, 4+p.RequestSize)), p.Encipher(k, body))
}

// A ReplyLayer is what peeling a packet reveals.
type ReplyLayer struct {
	Kind                             string // relay, request, dummy or reply
	Next                             uint32
	Packet, Message, ID, Body, Nonce []byte
	Tag                              [32]byte
}

// Peel opens one layer. Its error names the rule that the packet broke.
func (p ReplyParams) Peel(privateKey []byte, self uint32, context, packet []byte) (ReplyLayer, error) {
	h := p.Head().Size()
	if len(packet) != h+4+p.RequestSize+36+p.AnswerSize {
		return ReplyLayer{}, errors.New("wrong length")
	}
	cargo, body := packet[h:h+4+p.RequestSize], packet[h+4+p.RequestSize:]
	head, err := must(NewRelay(p.Head(), privateKey)).Peel(self, p.Context(context), packet[:h])
	if err != nil {
		return ReplyLayer{}, errors.New("bad head")
	}
	if len(head.Nonce) < 48 {
		return ReplyLayer{}, errors.New("short nonce")
	}
	k := head.Nonce[:32]
	if !bytes.Equal(head.Nonce[32:48], ReplyCheck(k, cargo)) {
		return ReplyLayer{}, errors.New("bad check")
	}
	cargo = p.Mask(k, cargo)

	l := ReplyLayer{Nonce: head.Nonce[48:], Tag: head.Tag}
	switch {
	case head.Kind == 1:
		l.Kind, l.Next, l.Packet = "relay", head.Next, slices.Concat(head.Onion, cargo, p.Encipher(k, body))
	case head.Kind == 3:
		l.Kind = "dummy"
	case len(head.Message) == 0:
		l.Kind = "request"
		if l.Message, err = unpad("request", cargo[4:], binary.BigEndian.Uint32(cargo)); err != nil {
			return ReplyLayer{}, err
		}
	case len(head.Message) == 16:
		l.Kind, l.ID, l.Body = "reply", head.Message, body
	default:
		return ReplyLayer{}, errors.New("head message")
	}
	return l, nil
}

// Open returns a reply's answer. Its error names the rule that was broken.
func (p ReplyParams) Open(ticket, id, body []byte) ([]byte, error) {
	if len(ticket) != 34 {
		return nil, errors.New("bad ticket")
	}
	n, seed := int(binary.BigEndian.Uint16(ticket)), ticket[2:]
	switch {
	case n < 1 || n > 1024:
		return nil, errors.New("bad ticket")
	case !bytes.Equal(id, ReplyID(seed)):
		return nil, errors.New("wrong id")
	case len(body) != 36+p.AnswerSize:
		return nil, errors.New("wrong length")
	}
	for i := n - 1; i >= 0; i-- {
		body = p.decipher(ReplyKey(seed, i), body)
	}
	if !bytes.Equal(body[:32], make([]byte, 32)) {
		return nil, errors.New("not zeros")
	}
	return unpad("answer", body[36:], binary.BigEndian.Uint32(body[32:]))
}
