package main

import (
	"fmt"
	"slices"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

// smallReply has sizes that end in the middle of the ciphers' blocks.
func smallReply(suite uint16, maxHops int) reference.ReplyParams {
	return reference.ReplyParams{Suite: suite, MaxHops: maxHops, NonceSize: 2, RequestSize: 67, AnswerSize: 70}
}

func replyStream(name string) tv.Stream { return tv.NewStream("ramson reply vectors " + name) }

// newReplyPath draws a path whose IDs, contexts and nonce lengths all vary.
func newReplyPath(s tv.Stream, p reference.ReplyParams, n int) (hops []replyHop, path []reference.Hop) {
	for i := range n {
		h := replyHop{Nonce: s.Bytes((i + 1) % (p.NonceSize + 1)), Seed: s.Bytes(p.Head().SeedSize())}
		h.Receiver = tv.Receiver{ID: 0xfedcba00 + uint32(i), PrivateKey: s.Bytes(32), Context: s.Bytes((i + 2) % 3 * 4)}
		h.PublicKey = must(reference.NewRelay(p.Head(), h.PrivateKey)).PublicKey()
		model := reference.Hop{ID: h.ID, PublicKey: h.PublicKey, Nonce: h.Nonce, Context: h.Context, Seed: h.Seed}
		hops, path = append(hops, h), append(path, model)
	}
	return hops, path
}

// expect stops the generator unless a case has the outcome that it states.
func expect(c tv.Case, err error) {
	if (err == nil) != c.IsValid() || err != nil && err.Error() != c.Reason {
		panic(fmt.Sprintf("%s: got %v, want %s %s", c.Name, err, c.Outcome, c.Reason))
	}
}

func peelReply(c tv.Case, p reference.ReplyParams, at tv.Receiver, packet []byte) *replyLayer {
	l, err := p.Peel(at.PrivateKey, at.ID, at.Context, packet)
	if expect(c, err); err != nil {
		return nil
	}
	return &replyLayer{l.Kind, l.Nonce, l.Tag[:], l.Next, l.Packet, l.Message, l.ID, l.Body}
}

func replyForms() (cases []replyForm) {
	for _, p := range []reference.ReplyParams{smallReply(1, 3), smallReply(2, 3), smallReply(3, 2)} {
		cases = append(cases,
			newReplyForm(p, "request", p.MaxHops, p.RequestSize), newReplyForm(p, "dummy", 1, 0),
			newReplyForm(p, "reply", p.MaxHops, p.AnswerSize), newReplyForm(p, "reply", 1, 5))
	}
	least := reference.ReplyParams{Suite: 1, MaxHops: 2, AnswerSize: 32}
	return append(cases,
		newReplyForm(least, "request", 2, 0), newReplyForm(least, "dummy", 2, 0), newReplyForm(least, "reply", 2, 0))
}

func newReplyForm(p reference.ReplyParams, kind string, hops, size int) replyForm {
	name := fmt.Sprintf("suite %d: %s of %d bytes on %d of %d hops", p.Suite, kind, size, hops, p.MaxHops)
	s := replyStream(name)
	c := replyForm{Case: tv.Valid(name), Params: p, Kind: kind, Message: s.Bytes(size), Seed: s.Bytes(32)}
	c.Fill = s.Bytes(p.Head().FillSize(hops))
	var path []reference.Hop
	c.Path, path = newReplyPath(s, p, hops)
	if kind == "reply" {
		c.Block, c.Ticket = p.Block(c.Seed, path, c.Fill)
		c.Packet = p.Reply(c.Block, c.Message)
	} else {
		head, cargo := map[string]byte{"request": 2, "dummy": 3}[kind], reference.ReplyField(c.Message, p.RequestSize)
		c.Body = s.Bytes(36 + p.AnswerSize)
		c.Packet = append(p.Wrap(c.Seed, cargo, head, nil, path, c.Fill), c.Body...)
	}
	packet := c.Packet
	for i, h := range c.Path {
		c.Path[i].Peeled = peelReply(c.Case, p, h.Receiver, packet)
		packet = c.Path[i].Peeled.Packet
	}
	return c
}

func replyPeels() (cases []replyPeel) {
	p, s := smallReply(1, 1), replyStream("peels")
	hops, path := newReplyPath(s, p, 1)
	seed, body, field := s.Bytes(32), s.Bytes(36+p.AnswerSize), reference.ReplyField([]byte("hi"), p.RequestSize)
	packet := func(cargo []byte, kind byte, message []byte) []byte {
		return append(p.Wrap(seed, cargo, kind, message, path, nil), body...)
	}
	addAs := func(c tv.Case, p reference.ReplyParams, at tv.Receiver, packet []byte) {
		cases = append(cases, replyPeel{c, p, at, packet, peelReply(c, p, at, packet)})
	}
	add := func(c tv.Case, packet []byte) { addAs(c, p, hops[0].Receiver, packet) }
	tooLong := reference.ReplyField(make([]byte, p.RequestSize+1), p.RequestSize+1)
	good, cargoAt := packet(field, 2, nil), p.Head().Size()

	add(tv.Valid("a request"), good)
	add(tv.Valid("a request with another body"), flip(good, -1, 1))
	add(tv.Valid("a dummy whose cargo is no field"), packet(flip(field, 0, 1), 3, nil))
	add(tv.Valid("a reply whose cargo is no field"), packet(flip(field, 0, 1), 2, s.Bytes(16)))
	add(tv.Invalid("a byte short", "wrong length"), good[:len(good)-1])
	add(tv.Invalid("a byte long", "wrong length"), slices.Concat(good, []byte{0}))
	add(tv.Invalid("the head's last byte changed", "bad head"), flip(good, cargoAt-1, 1))
	add(tv.Invalid("the cargo's first byte changed", "bad check"), flip(good, cargoAt, 1))
	add(tv.Invalid("the cargo's last byte changed", "bad check"), flip(good, -len(body)-1, 1))
	add(tv.Invalid("a dummy's cargo changed", "bad check"), flip(packet(field, 3, nil), cargoAt, 1))
	add(tv.Invalid("a request one byte too long", "request length"), packet(tooLong[:len(field)], 2, nil))
	add(tv.Invalid("a request of 2^32 − 1 bytes", "request length"),
		packet(append(unhex("ffffffff"), field[4:]...), 2, nil))
	add(tv.Invalid("a request's padding is not zero", "request padding"), packet(flip(field, -1, 1), 2, nil))
	add(tv.Invalid("a head's message of 1 byte", "head message"), packet(field, 2, []byte{0}))
	add(tv.Invalid("a head's message of 15 bytes", "head message"), packet(field, 2, s.Bytes(15)))

	shifted, later := p, hops[0].Receiver
	shifted.RequestSize, shifted.AnswerSize, later.Context = p.RequestSize+1, p.AnswerSize-1, flip(later.Context, 0, 1)
	addAs(tv.Invalid("other sizes with the same sum", "bad head"), shifted, hops[0].Receiver, good)
	addAs(tv.Invalid("another context", "bad head"), p, later, good)

	// Heads that no wrapping makes.
	key := reference.ReplyKey(seed, 1)
	nonce := slices.Concat(key, reference.ReplyCheck(key, p.Mask(key, field)))
	withHead := func(nonce, context []byte) []byte {
		h := path[0]
		h.Nonce, h.Context = nonce, context
		return slices.Concat(reference.Form(p.Head(), 2, nil, []reference.Hop{h}, nil), good[cargoAt:])
	}
	context := p.Context(path[0].Context)
	add(tv.Valid("a nonce of 48 bytes"), withHead(nonce, context))
	add(tv.Invalid("a nonce of 47 bytes", "short nonce"), withHead(nonce[:47], context))
	add(tv.Invalid("no nonce", "short nonce"), withHead(nil, context))
	add(tv.Invalid("the check's last byte changed", "bad check"), withHead(flip(nonce, -1, 1), context))
	add(tv.Invalid("a plain onion as the head", "bad head"), withHead(nonce, path[0].Context))
	return cases
}

func replyOpens() (cases []replyOpen) {
	p, seed := smallReply(1, 3), replyStream("opens").Bytes(32)
	id := reference.ReplyID(seed)
	ticket := func(hops int) []byte { return append([]byte{byte(hops >> 8), byte(hops)}, seed...) }
	body := func(hops int, plain []byte) []byte {
		for i := range hops {
			plain = p.Encipher(reference.ReplyKey(seed, i), plain)
		}
		return plain
	}
	add := func(c tv.Case, ticket, id, body []byte) {
		answer, err := p.Open(ticket, id, body)
		expect(c, err)
		cases = append(cases, replyOpen{c, p, ticket, id, body, answer})
	}
	plain := append(make([]byte, 32), reference.ReplyField([]byte("hi"), p.AnswerSize)...)
	withLength := func(length ...byte) []byte { return body(3, slices.Concat(plain[:32], length, plain[36:])) }
	good := body(3, plain)

	add(tv.Valid("3 hops"), ticket(3), id, good)
	add(tv.Valid("an answer that ends in zeros"), ticket(3), id, withLength(0, 0, 0, byte(p.AnswerSize)))
	add(tv.Invalid("a changed body", "not zeros"), ticket(3), id, flip(good, -1, 1))
	add(tv.Invalid("a layer too few", "not zeros"), ticket(3), id, body(2, plain))
	add(tv.Invalid("the first zero changed", "not zeros"), ticket(3), id, body(3, flip(plain, 0, 1)))
	add(tv.Invalid("the last zero changed", "not zeros"), ticket(3), id, body(3, flip(plain, 31, 1)))
	add(tv.Invalid("an answer one byte too long", "answer length"),
		ticket(3), id, withLength(0, 0, 0, byte(p.AnswerSize+1)))
	add(tv.Invalid("an answer of 2^32 − 1 bytes", "answer length"), ticket(3), id, withLength(255, 255, 255, 255))
	add(tv.Invalid("padding that is not zero", "answer padding"), ticket(3), id, body(3, flip(plain, -1, 1)))
	add(tv.Invalid("another id", "wrong id"), ticket(3), flip(id, -1, 1), good)
	add(tv.Invalid("a body a byte short", "wrong length"), ticket(3), id, body(3, plain[:len(plain)-1]))
	add(tv.Invalid("a ticket of no hops", "bad ticket"), ticket(0), id, plain)
	add(tv.Invalid("a ticket of 1,025 hops", "bad ticket"), ticket(1025), id, body(1025, plain))
	add(tv.Invalid("a ticket a byte long", "bad ticket"), append(ticket(3), 0), id, good)
	p.MaxHops = 1024
	add(tv.Valid("1,024 hops"), ticket(1024), id, body(1024, plain))
	return cases
}
