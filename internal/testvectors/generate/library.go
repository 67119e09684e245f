package main

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// This file runs the library on a vector's inputs, for the generator and its tests.

var library = tv.Implementation{Form: form, Peel: peel}

type readerFunc func(b []byte)

func (f readerFunc) Read(b []byte) (int, error) {
	f(b)
	return len(b), nil
}

// withRandom runs f with crypto/rand reading from fill. It affects the whole
// process, so no test here may be parallel.
func withRandom(fill func(b []byte), f func()) {
	system := rand.Reader
	defer func() { rand.Reader = system }()
	rand.Reader = readerFunc(fill)
	f()
}

func params(p tv.Params) onion.Params {
	return onion.Params{Suite: onion.Suite(p.Suite), MaxHops: p.MaxHops, NonceSize: p.NonceSize, MessageSize: p.MessageSize}
}

func privateKey(suite uint16, b []byte) *onion.PrivateKey {
	return must(onion.NewPrivateKey(onion.Suite(suite), b))
}

// form relies on the order in which the library reads: all seeds, then each fill.
func form(p tv.Params, hops []tv.Receiver, recipes []tv.Recipe) (onions [][]byte) {
	var path []onion.Hop
	for _, h := range hops {
		path = append(path, onion.Hop{ID: onion.PartyID(h.ID), Key: privateKey(p.Suite, h.PrivateKey).Public(), Context: h.Context})
	}
	var requests []onion.Request
	var seeds, fills []byte
	for _, r := range recipes {
		for i := range path {
			path[i].Nonce = r.Nonces[i]
		}
		requests = append(requests, onion.Request{Path: slices.Clone(path), Message: r.Message, Dummy: r.Dummy})
		seeds, fills = append(seeds, slices.Concat(r.Seeds...)...), append(fills, r.Fill...)
	}
	random := bytes.NewBuffer(append(seeds, fills...))
	unread := random.Len()
	withRandom(func(b []byte) { copy(b, random.Next(len(b))); unread -= len(b) }, func() {
		switch r := requests[0]; {
		case len(requests) > 1:
			onions = must(onion.FormBatch(params(p), requests))
		case r.Dummy:
			onions = append(onions, must(onion.FormDummy(params(p), r.Path)))
		default:
			onions = append(onions, must(onion.FormOnion(params(p), r.Message, r.Path)))
		}
	})
	if unread != 0 {
		panic(fmt.Sprintf("forming left %d random bytes unread", unread))
	}
	return onions
}

func formCase(c tv.Form) []byte {
	r := tv.Recipe{Dummy: c.Dummy, Message: c.Message, Fill: c.Fill}
	var hops []tv.Receiver
	for _, h := range c.Path {
		hops, r.Nonces, r.Seeds = append(hops, h.Receiver), append(r.Nonces, h.Nonce), append(r.Seeds, h.Seed)
	}
	return form(c.Params, hops, []tv.Recipe{r})[0]
}

func peel(p tv.Params, hop tv.Receiver, onions [][]byte) []*tv.Layer {
	results, errs := onion.ProcBatch(params(p), privateKey(p.Suite, hop.PrivateKey), onion.PartyID(hop.ID), hop.Context, onions)
	layers := make([]*tv.Layer, len(onions))
	for i, r := range results {
		if !errors.Is(errs[i], onion.ErrInvalid) {
			r = must(r, errs[i])
			layers[i] = tv.NewLayer(byte(r.Kind), r.Tag, uint32(r.Next), r.Onion, r.Nonce, r.Message)
		}
	}
	return layers
}

func schedule(c tv.Schedule) (slots int, entries []tv.Checkpoint) {
	var keys []*prf.Key
	for _, key := range c.Keys {
		keys = append(keys, must(prf.NewKey(key)))
	}
	p := checkpoint.Params{Parties: len(keys), Rounds: c.Rounds, Checkpoints: c.Checkpoints}
	for _, e := range must(checkpoint.Schedule(p, c.Session, onion.PartyID(c.Self), keys)) {
		entries = append(entries, tv.Checkpoint{Round: e.Round, Peer: uint32(e.Peer), Nonce: e.Nonce[:]})
	}
	return p.Slots(), entries
}

func describeIdentity(c tv.Case, suite uint16, secret []byte) tv.Identity {
	id := must(pki.NewIdentity(onion.Suite(suite), secret))
	return tv.Identity{
		Case: c, Suite: suite, Secret: secret,
		OnionPrivateKey: id.OnionKey().Bytes(), OnionPublicKey: id.Public().OnionKey().Bytes(),
		PRFPrivateKey: id.PRFKey().Bytes(), PRFPublicKey: id.Public().PRFKey().Bytes(),
		SecretLine: string(id.SecretText()), MemberLine: id.Public().String(),
	}
}

// parse returns a file's lines as the library writes them, and a directory's digest.
func parse(c tv.Text) (lines []string, digest tv.Hex, err error) {
	switch c.Type {
	case "identity":
		id, err := pki.ParseIdentity(c.File())
		return []string{string(id.SecretText())}, nil, err
	case "member":
		m, err := pki.ParseMember(c.File())
		return []string{m.String()}, nil, err
	}
	d, err := pki.ParseDirectory(c.File())
	return directoryLines(d), new(d.Digest())[:], err
}

func directoryLines(d *pki.Directory) (lines []string) {
	for line := range strings.Lines(string(d.Text())) {
		line, _, _ = strings.Cut(line, "#")
		lines = append(lines, strings.Fields(line)...)
	}
	return lines
}

func announce(base *pki.Directory, epoch uint64, a tv.Announcement) (announcement []byte) {
	withRandom(func(b []byte) { copy(b, a.FreshSecret) }, func() {
		_, b, err := must(pki.NewIdentity(base.Suite(), a.OwnerSecret)).Announce(base, epoch)
		announcement = must(b, err)
	})
	return announcement
}

func roster(c tv.Epoch) (owners []uint32, digest tv.Hex, err error) {
	r, err := must(pki.ParseDirectory([]byte(c.Base))).Epoch(c.Epoch, c.Quorum, c.List())
	if err != nil {
		return nil, nil, err
	}
	for place := range onion.PartyID(r.Directory().Len()) {
		owner, _ := r.Owner(place)
		owners = append(owners, uint32(owner))
	}
	return owners, new(r.Directory().Digest())[:], nil
}

func newParty(t tv.Transcript, self int) mix.Party {
	c := mix.Config{
		Directory:   must(pki.ParseDirectory([]byte(strings.Join(t.Directory, "\n")))),
		Identity:    must(pki.ParseIdentity([]byte(t.Identities[self]))),
		Session:     t.Session,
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
	return must(padded.New(c, padded.Params{Topology: must(padded.Butterfly(t.Branching, t.Hops)), Servers: servers, PacketSize: t.PacketSize}))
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
