package testvectors

import "github.com/ramson-project/ramson/internal/testvectors/reference"

// A Transcript is every call to every party in one session.
type Transcript struct {
	Case
	Protocol    string   `json:"protocol"`
	Hops        int      `json:"hops"`
	Servers     []uint32 `json:"servers,omitempty"`
	Collector   *uint32  `json:"collector,omitempty"`
	Checkpoints int      `json:"checkpoints,omitempty"`
	Threshold   int      `json:"threshold,omitempty"`
	Branching   int      `json:"branching,omitempty"`
	PacketSize  int      `json:"packet_size,omitempty"`
	Noise       int      `json:"noise,omitempty"`
	Messages    int      `json:"messages,omitempty"`
	MessageSize int      `json:"message_size"`
	Session     uint64   `json:"session,string"`

	Identities []string `json:"identities"`
	Directory  []string `json:"directory"`
	Contexts   []Hex    `json:"contexts"`
	Calls      []Call   `json:"calls"`
}

// Model returns t's session in the second implementation.
func (t Transcript) Model(d reference.Directory) reference.Session {
	return reference.Session{
		Protocol: t.Protocol, Directory: d, Number: t.Session, MessageSize: t.MessageSize, Hops: t.Hops,
		Servers: t.Servers, Collector: t.Collector, Checkpoints: t.Checkpoints, Threshold: t.Threshold,
		Branching: t.Branching, PacketSize: t.PacketSize, Noise: t.Noise, Messages: t.Messages,
	}
}

// A Call is a party's Start, in round 0, or its Step at the end of a round.
type Call struct {
	Round    int       `json:"round"`
	Party    uint32    `json:"party"`
	Messages []Message `json:"messages,omitempty"`
	Received []Arrival `json:"received,omitempty"`

	Outcome   string   `json:"outcome"` // "continue", "done" or "abort"
	Stats     Stats    `json:"stats,omitzero"`
	Send      []Packet `json:"send,omitempty"`
	Delivered []Hex    `json:"delivered,omitempty"`
}

// Onions returns what the party received.
func (c Call) Onions() (onions [][]byte) {
	for _, a := range c.Received {
		onions = append(onions, a.Onion)
	}
	return onions
}

// A Message is what a party wants delivered.
type Message struct {
	To   uint32 `json:"to"`
	Body Hex    `json:"body"`
}

// An Arrival is an onion, and for the reader where it came from.
type Arrival struct {
	Note  string `json:"note"`
	Onion Hex    `json:"onion"`
}

// A Packet is an onion that a party passes on, or has formed.
type Packet struct {
	To     uint32  `json:"to"`
	Onion  Hex     `json:"onion"`
	Formed *Recipe `json:"formed,omitempty"`
}

// A Recipe has every choice that went into an onion.
type Recipe struct {
	Path    []uint32 `json:"path"`
	Dummy   bool     `json:"dummy"`
	Message Hex      `json:"message,omitempty"`
	Nonces  []Hex    `json:"nonces"`
	Seeds   []Hex    `json:"seeds"`
	Fill    Hex      `json:"fill,omitempty"`
}

// Stats are those of package mix.
type Stats struct {
	Received            int `json:"received,omitempty"`
	Invalid             int `json:"invalid,omitempty"`
	Replayed            int `json:"replayed,omitempty"`
	Misrouted           int `json:"misrouted,omitempty"`
	Dummies             int `json:"dummies,omitempty"`
	CheckpointsExpected int `json:"checkpoints_expected,omitempty"`
	CheckpointsMissing  int `json:"checkpoints_missing,omitempty"`
	Padding             int `json:"padding,omitempty"`
	Overflows           int `json:"overflows,omitempty"`
}
