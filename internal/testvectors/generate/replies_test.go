package main

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/onion/reply"
)

const storedReplies = "../" + replyFolder + "/"

func replyParams(p reference.ReplyParams) reply.Params {
	return reply.Params{
		Suite: onion.Suite(p.Suite), MaxHops: p.MaxHops, NonceSize: p.NonceSize,
		RequestSize: p.RequestSize, AnswerSize: p.AnswerSize,
	}
}

// requirePeels checks that the library finds want, or refuses if that is nil.
func requirePeels(t *testing.T, p reply.Params, at tv.Receiver, packet []byte, want *replyLayer) reply.Result {
	r, err := reply.Proc(p, must(onion.NewPrivateKey(p.Suite, at.PrivateKey)), onion.PartyID(at.ID), at.Context, packet)
	if want == nil {
		require.Same(t, onion.ErrInvalid, err)
		require.Zero(t, r)
		return r
	}
	require.NoError(t, err)
	got := replyLayer{r.Kind.String(), r.Nonce, r.Tag[:], uint32(r.Next), r.Packet, r.Message, nil, r.Body}
	if r.ID != (reply.ID{}) {
		got.ID = r.ID[:]
	}
	require.Equal(t, string(must(json.Marshal(want))), string(must(json.Marshal(got))))
	return r
}

// The library takes no seed, so this test replaces crypto/rand.Reader, and relies
// on the order of its reads. No test here may be parallel.
func TestLibraryReplyForms(t *testing.T) {
	system := rand.Reader
	defer func() { rand.Reader = system }()
	tv.Each(t, storedReplies+"reply_form.json", func(t *testing.T, c replyForm) {
		p := replyParams(c.Params)
		var path []onion.Hop
		var seeds []byte
		for _, h := range c.Path {
			key := must(onion.NewPublicKey(p.Suite, h.PublicKey))
			path = append(path, onion.Hop{ID: onion.PartyID(h.ID), Key: key, Nonce: h.Nonce, Context: h.Context})
			seeds = append(seeds, h.Seed...)
		}
		spare := make([]byte, 1<<10) // running out would end the process
		random := bytes.NewReader(slices.Concat(c.Seed, seeds, c.Fill, c.Body, spare))
		rand.Reader = random

		var packet []byte
		switch c.Kind {
		case "request":
			packet = must(reply.FormRequest(p, c.Message, path))
		case "dummy":
			packet = must(reply.FormDummy(p, path))
		default:
			block, ticket, err := reply.NewBlock(p, path)
			require.NoError(t, err)
			require.EqualValues(t, c.Block, block)
			require.EqualValues(t, c.Ticket, ticket.Bytes())
			var first onion.PartyID
			first, packet, err = reply.FormReply(p, block, c.Message)
			require.NoError(t, err)
			require.Equal(t, path[0].ID, first)
		}
		rand.Reader = system
		require.Equal(t, len(spare), random.Len())
		require.EqualValues(t, c.Packet, packet)

		r := reply.Result{Packet: packet}
		for _, h := range c.Path {
			r = requirePeels(t, p, h.Receiver, r.Packet, h.Peeled)
		}
		if c.Kind == "reply" {
			r.Message = must(must(reply.NewTicket(c.Ticket)).Open(p, r))
		}
		require.Equal(t, string(c.Message), string(r.Message))
	})
}

func TestLibraryReplyPeels(t *testing.T) {
	tv.Each(t, storedReplies+"reply_peel.json", func(t *testing.T, c replyPeel) {
		require.Equal(t, c.IsValid(), c.Peeled != nil)
		requirePeels(t, replyParams(c.Params), c.Receiver, c.Packet, c.Peeled)
	})
}

func TestLibraryReplyOpens(t *testing.T) {
	tv.Each(t, storedReplies+"reply_open.json", func(t *testing.T, c replyOpen) {
		ticket, err := reply.NewTicket(c.Ticket)
		require.Equal(t, c.Reason == "bad ticket", err != nil)
		result := reply.Result{Kind: reply.Reply, ID: reply.ID(c.ID), Body: c.Body}
		answer, err := ticket.Open(replyParams(c.Params), result)
		if c.IsValid() {
			require.NoError(t, err)
		} else {
			require.Same(t, onion.ErrInvalid, err)
		}
		require.Equal(t, []byte(c.Answer), answer)
	})
}
