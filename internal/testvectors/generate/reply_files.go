package main

import (
	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

// replyvectors/README.md describes these types' fields.

type replyForm struct {
	tv.Case
	Params  reference.ReplyParams `json:"params"`
	Kind    string                `json:"kind"`
	Message tv.Hex                `json:"message,omitempty"`
	Seed    tv.Hex                `json:"seed"`
	Fill    tv.Hex                `json:"fill,omitempty"`
	Body    tv.Hex                `json:"body,omitempty"`
	Block   tv.Hex                `json:"block,omitempty"`
	Ticket  tv.Hex                `json:"ticket,omitempty"`
	Packet  tv.Hex                `json:"packet"`
	Path    []replyHop            `json:"path"`
}

type replyHop struct {
	tv.Receiver
	PublicKey tv.Hex      `json:"public_key"`
	Nonce     tv.Hex      `json:"nonce,omitempty"`
	Seed      tv.Hex      `json:"seed"`
	Peeled    *replyLayer `json:"peeled"`
}

type replyLayer struct {
	Kind    string `json:"kind"`
	Nonce   tv.Hex `json:"nonce,omitempty"`
	Tag     tv.Hex `json:"replay_tag"`
	Next    uint32 `json:"next,omitempty"`
	Packet  tv.Hex `json:"packet,omitempty"`
	Message tv.Hex `json:"message,omitempty"`
	ID      tv.Hex `json:"reply_id,omitempty"`
	Body    tv.Hex `json:"body,omitempty"`
}

type replyPeel struct {
	tv.Case
	Params reference.ReplyParams `json:"params"`
	tv.Receiver
	Packet tv.Hex      `json:"packet"`
	Peeled *replyLayer `json:"peeled,omitempty"`
}

type replyOpen struct {
	tv.Case
	Params reference.ReplyParams `json:"params"`
	Ticket tv.Hex                `json:"ticket"`
	ID     tv.Hex                `json:"reply_id"`
	Body   tv.Hex                `json:"body"`
	Answer tv.Hex                `json:"answer,omitempty"`
}
