package reply_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

// Each target holds the library against the second implementation.

func fuzzRoutes() (routes []route) {
	for _, s := range suites {
		routes = append(routes, newRoute(reply.Params{Suite: s, MaxHops: 2, NonceSize: 2, RequestSize: 9, AnswerSize: 33}, 2))
	}
	return routes
}

func (r route) reference() reference.ReplyParams {
	return reference.ReplyParams{Suite: uint16(r.p.Suite), MaxHops: r.p.MaxHops, NonceSize: r.p.NonceSize, RequestSize: r.p.RequestSize, AnswerSize: r.p.AnswerSize}
}

// agree peels a packet at the first hop with both implementations.
func (r route) agree(t *testing.T, packet []byte) {
	before := bytes.Clone(packet)
	got, err := r.proc(0, packet)
	require.Equal(t, before, packet)
	want, wantErr := r.reference().Peel(r.keys[0].Bytes(), uint32(r.path[0].ID), r.path[0].Context, packet)
	if wantErr != nil {
		require.Same(t, onion.ErrInvalid, err, wantErr)
		require.Zero(t, got)
		return
	}
	require.NoError(t, err)
	var id reply.ID
	copy(id[:], want.ID)
	require.Equal(t, want.Kind, got.Kind.String())
	require.Equal(t, reply.Result{
		Kind: got.Kind, Next: onion.PartyID(want.Next), Packet: want.Packet, Message: want.Message,
		Body: want.Body, Nonce: append([]byte(nil), want.Nonce...), ID: id, Tag: want.Tag,
	}, got)
}

// fit cuts or pads b to n bytes.
func fit(b []byte, n int) []byte { return append(bytes.Clone(b), make([]byte, n)...)[:n] }

func FuzzPacket(f *testing.F) {
	routes := fuzzRoutes()
	for i, r := range routes {
		short := newRoute(r.p, 1)
		block, _ := short.block()
		for _, packet := range [][]byte{nil, r.request("a"), short.request("b"), short.answer(block, "c"), must(reply.FormDummy(r.p, short.path))} {
			f.Add(uint8(i), packet)
		}
	}
	f.Fuzz(func(t *testing.T, suite uint8, packet []byte) { routes[int(suite)%len(routes)].agree(t, packet) })
}

// FuzzSealedPacket is a hostile sender: its head is sealed well, around anything.
func FuzzSealedPacket(f *testing.F) {
	routes := fuzzRoutes()
	for kind := range uint8(5) {
		for _, value := range []uint32{0, 1, 16, 17} {
			f.Add(kind, kind, value, uint8(48), true, []byte("\x00\x00\x00\x02hi"))
			f.Add(kind+1, kind, value, 46+kind, value > 0, []byte("\x00\x00\x00\x01hi"))
		}
	}
	f.Fuzz(func(t *testing.T, suite, kind uint8, value uint32, nonceSize uint8, goodCheck bool, rest []byte) {
		r := routes[int(suite)%len(routes)]
		p, hop, key := r.reference(), r.path[0], bytes.Repeat([]byte{suite}, 32)
		cargo := p.Mask(key, fit(rest, 4+p.RequestSize))
		nonce := append(key, reference.ReplyCheck(key, cargo)...)
		if !goodCheck {
			nonce = flip(nonce, int(value%48))
		}
		nonce = fit(nonce, int(nonceSize)%(p.Head().NonceSize+1))
		plaintext := reference.Plaintext(p.Head(), kind, value, nonce, fit(rest, int(min(value, 16))))
		head := must(must(reference.NewRelay(p.Head(), r.keys[0].Bytes())).Seal(uint32(hop.ID), p.Context(hop.Context), plaintext))
		r.agree(t, append(append(head, cargo...), fit(rest, 36+p.AnswerSize)...))
	})
}

func FuzzBlock(f *testing.F) {
	routes := fuzzRoutes()
	for i, r := range routes {
		block, _ := r.block()
		for _, b := range [][]byte{block, nil, block[1:], append(bytes.Clone(block), 0), flip(block, 4)} {
			f.Add(uint8(i), b, []byte("answer"))
		}
	}
	f.Fuzz(func(t *testing.T, suite uint8, block, answer []byte) {
		r := routes[int(suite)%len(routes)]
		_, packet, err := reply.FormReply(r.p, block, answer)
		if len(block) != 36+r.reference().Head().Size() || len(answer) > r.p.AnswerSize {
			require.Error(t, err)
			require.Nil(t, packet)
			return
		}
		require.NoError(t, err)
		require.Equal(t, r.reference().Reply(block, answer), packet)
		r.agree(t, packet)
	})
}

// FuzzTicket enciphers plain under the ticket, so that it reaches the last checks.
func FuzzTicket(f *testing.F) {
	routes := fuzzRoutes()
	for i, r := range routes {
		_, ticket := r.block()
		plain := append(make([]byte, 32), reference.ReplyField([]byte("hi"), r.p.AnswerSize)...)
		for _, b := range [][]byte{ticket.Bytes(), nil, make([]byte, 34), bytes.Repeat([]byte{4}, 34)} {
			f.Add(uint8(i), b, plain)
		}
		for _, b := range [][]byte{nil, plain[1:], flip(plain, 0), flip(plain, 32), flip(plain, 50)} {
			f.Add(uint8(i), ticket.Bytes(), b)
		}
	}
	f.Fuzz(func(t *testing.T, suite uint8, stored, body []byte) {
		r := routes[int(suite)%len(routes)]
		p := r.reference()
		ticket, err := reply.NewTicket(stored)
		if err != nil {
			require.Nil(t, ticket)
			require.EqualError(t, errOf(p.Open(stored, nil, body)), "bad ticket")
			return
		}
		require.Equal(t, stored, ticket.Bytes())
		for hop := 0; hop < int(stored[0])<<8|int(stored[1]) && len(body) >= 32; hop++ {
			body = p.Encipher(reference.ReplyKey(stored[2:], hop), body)
		}
		id := ticket.ID()
		got, err := ticket.Open(r.p, reply.Result{Kind: reply.Reply, ID: id, Body: body})
		want, wantErr := p.Open(stored, id[:], body)
		require.Equal(t, want, got)
		if wantErr != nil {
			require.NotContains(t, []string{"bad ticket", "wrong id"}, wantErr.Error())
			wantErr = onion.ErrInvalid
		}
		require.Equal(t, wantErr, err)
	})
}
