package main

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io"
	"strings"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

// This file runs the library on a vector's inputs, for the generator and its tests.

// withRandom runs f with crypto/rand reading from random. It affects the whole
// process, so no test here may be parallel.
func withRandom(random io.Reader, f func()) {
	system := rand.Reader
	defer func() { rand.Reader = system }()
	rand.Reader = random
	f()
}

func params(p reference.Params) onion.Params {
	suite := onion.Suite(p.Suite)
	return onion.Params{Suite: suite, MaxHops: p.MaxHops, NonceSize: p.NonceSize, MessageSize: p.MessageSize}
}

func privateKey(suite uint16, b []byte) *onion.PrivateKey {
	return must(onion.NewPrivateKey(onion.Suite(suite), b))
}

// form relies on the order in which the library reads: all seeds, then each fill.
func form(cases []tv.Form) (onions [][]byte) {
	var requests []onion.Request
	var seeds, fills []byte
	for _, c := range cases {
		r := onion.Request{Message: c.Message, Dummy: c.Dummy}
		for _, h := range c.Path {
			key := privateKey(c.Params.Suite, h.PrivateKey).Public()
			r.Path = append(r.Path, onion.Hop{ID: onion.PartyID(h.ID), Key: key, Nonce: h.Nonce, Context: h.Context})
			seeds = append(seeds, h.Seed...)
		}
		requests, fills = append(requests, r), append(fills, c.Fill...)
	}
	p, random := params(cases[0].Params), bytes.NewReader(append(seeds, fills...))
	withRandom(random, func() {
		switch r := requests[0]; {
		case len(requests) > 1:
			onions = must(onion.FormBatch(p, requests))
		case r.Dummy:
			onions = append(onions, must(onion.FormDummy(p, r.Path)))
		default:
			onions = append(onions, must(onion.FormOnion(p, r.Message, r.Path)))
		}
	})
	if random.Len() != 0 {
		panic("forming left random bytes unread")
	}
	return onions
}

func peel(p reference.Params, hop tv.Receiver, onions [][]byte) []*tv.Layer {
	key := privateKey(p.Suite, hop.PrivateKey)
	results, errs := onion.ProcBatch(params(p), key, onion.PartyID(hop.ID), hop.Context, onions)
	layers := make([]*tv.Layer, len(onions))
	for i, r := range results {
		if !errors.Is(errs[i], onion.ErrInvalid) {
			r = must(r, errs[i])
			layers[i] = tv.NewLayer(byte(r.Kind), r.Tag, uint32(r.Next), r.Onion, r.Nonce, r.Message)
		}
	}
	return layers
}

func directory(lines []string) *pki.Directory {
	return must(pki.ParseDirectory([]byte(strings.Join(lines, "\n"))))
}

func newParty(t tv.Transcript, self int) mix.Party {
	c := mix.Config{
		Directory:   directory(t.Lines),
		Identity:    must(pki.ParseIdentity([]byte(t.Identities[self]))),
		Session:     t.Number,
		MessageSize: t.MessageSize,
		Workers:     1,
	}
	var servers []onion.PartyID
	for _, id := range t.Servers {
		servers = append(servers, onion.PartyID(id))
	}
	switch t.Protocol {
	case "passive":
		collector := (*onion.PartyID)(t.Collector)
		return must(passive.New(c, passive.Params{Hops: t.Hops, Servers: servers, Collector: collector}))
	case "direct":
		return must(direct.New(c, direct.Params{Messages: t.Messages}))
	case "noisy":
		return must(noisy.New(c, noisy.Params{Hops: t.Hops, Noise: t.Noise, Messages: t.Messages}))
	case "active":
		return must(active.New(c, active.Params{Hops: t.Hops, Checkpoints: t.Checkpoints, Threshold: t.Threshold}))
	}
	butterfly := must(padded.Butterfly(t.Branching, t.Hops))
	return must(padded.New(c, padded.Params{Topology: butterfly, Servers: servers, PacketSize: t.PacketSize}))
}

// call returns c's inputs with what the party makes of them.
func call(party mix.Party, c tv.Call) tv.Call {
	var out mix.Output
	var err error
	if c.Round == 0 {
		var msgs []mix.Message
		for _, m := range c.Messages {
			msgs = append(msgs, mix.Message{To: onion.PartyID(m.To), Body: m.Body})
		}
		out.Send, err = party.Start(msgs)
	} else {
		out, err = party.Step(c.Onions())
	}
	c.Outcome, c.Stats, c.Send, c.Delivered = "continue", tv.Stats(out.Stats), nil, nil
	if errors.Is(err, mix.ErrAborted) {
		c.Outcome = "abort"
	} else if must(out, err).Done {
		c.Outcome = "done"
	}
	for _, p := range out.Send {
		c.Send = append(c.Send, tv.Packet{To: uint32(p.To), Onion: p.Onion})
	}
	for _, body := range out.Delivered {
		c.Delivered = append(c.Delivered, append(tv.Hex(nil), body...))
	}
	return c
}
