package testvectors

import "github.com/ramson-project/ramson/internal/testvectors/reference"

// A Receiver is what a hop peels with.
type Receiver struct {
	ID         uint32 `json:"id"`
	PrivateKey Hex    `json:"private_key"`
	Context    Hex    `json:"context"`
}

// A Layer is what peeling reveals.
type Layer struct {
	Kind    string  `json:"kind"`
	Nonce   Hex     `json:"nonce,omitempty"`
	Tag     Hex     `json:"replay_tag"`
	Next    *uint32 `json:"next,omitempty"`
	Onion   Hex     `json:"onion,omitempty"`
	Message Hex     `json:"message,omitempty"`
}

// NewLayer returns a layer in the shape that loading gives it.
func NewLayer(kind byte, tag [32]byte, next uint32, onion, nonce, message []byte) *Layer {
	l := &Layer{Kind: []string{1: "relay", 2: "message", 3: "dummy"}[kind], Tag: tag[:], Onion: onion}
	l.Nonce, l.Message = append(Hex(nil), nonce...), append(Hex(nil), message...)
	if l.Kind == "relay" {
		l.Next = &next
	}
	return l
}

// A Hop is one party on a path.
type Hop struct {
	Receiver
	PublicKey Hex    `json:"public_key"`
	Nonce     Hex    `json:"nonce"`
	Seed      Hex    `json:"seed"`
	Peeled    *Layer `json:"peeled"`
}

// A Form is an onion with all that went into it.
type Form struct {
	Case
	Params  reference.Params `json:"params"`
	Info    Hex              `json:"info"`
	Dummy   bool             `json:"dummy"`
	Message Hex              `json:"message"`
	Fill    Hex              `json:"fill"`
	Onion   Hex              `json:"onion"`
	Path    []Hop            `json:"path"`
}

// A Peel is one layer, and what a hop must make of it.
type Peel struct {
	Case
	MayRefuse bool             `json:"may_refuse,omitempty"`
	Params    reference.Params `json:"params"`
	Receiver
	Onion  Hex    `json:"onion"`
	Peeled *Layer `json:"peeled,omitempty"`
}
