// Replyvectors writes the test vectors of docs/replies.md to a folder, with
// package reference. Its tests hold the library against them.
package main

import (
	"errors"
	"log"
	"os"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

//go:generate go run . testdata

var (
	formFile = tv.File[form]{Name: "reply_form.json", Description: "Requests, dummies and replies formed from given randomness, and peeled at every hop."}
	peelFile = tv.File[peel]{Name: "reply_peel.json", Description: "Single layers: each kind of invalid packet, and odd but valid ones."}
	openFile = tv.File[open]{Name: "reply_open.json", Description: "Replies to open, and to refuse."}
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: replyvectors FOLDER")
	}
	if err := write(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func write(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return errors.Join(formFile.Save(dir, forms()), peelFile.Save(dir, peels()), openFile.Save(dir, opens()))
}

// README.md describes these fields.

type form struct {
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
	Path    []hop                 `json:"path"`
}

type hop struct {
	tv.Receiver
	PublicKey tv.Hex `json:"public_key"`
	Nonce     tv.Hex `json:"nonce,omitempty"`
	Seed      tv.Hex `json:"seed"`
	Peeled    *layer `json:"peeled"`
}

type layer struct {
	Kind    string `json:"kind"`
	Nonce   tv.Hex `json:"nonce,omitempty"`
	Tag     tv.Hex `json:"replay_tag"`
	Next    uint32 `json:"next,omitempty"`
	Packet  tv.Hex `json:"packet,omitempty"`
	Message tv.Hex `json:"message,omitempty"`
	ID      tv.Hex `json:"reply_id,omitempty"`
	Body    tv.Hex `json:"body,omitempty"`
}

type peel struct {
	tv.Case
	Params reference.ReplyParams `json:"params"`
	tv.Receiver
	Packet tv.Hex `json:"packet"`
	Peeled *layer `json:"peeled,omitempty"`
}

type open struct {
	tv.Case
	Params reference.ReplyParams `json:"params"`
	Ticket tv.Hex                `json:"ticket"`
	ID     tv.Hex                `json:"reply_id"`
	Body   tv.Hex                `json:"body"`
	Answer tv.Hex                `json:"answer,omitempty"`
}
