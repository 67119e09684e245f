package testvectors

import "github.com/ramson-project/ramson/internal/testvectors/reference"

// A Transcript is every call to every party in one session.
type Transcript struct {
	Case
	reference.Session          // less its Directory, which Lines gives
	Identities        []string `json:"identities"`
	Lines             []string `json:"directory"`
	Contexts          []Hex    `json:"contexts"`
	Calls             []Call   `json:"calls"`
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
