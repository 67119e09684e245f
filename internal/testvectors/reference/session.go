package reference

import (
	"crypto/sha256"
	"slices"
)

// A Session is all that the parties of one run agree on.
type Session struct {
	Directory   Directory `json:"-"`
	Protocol    string    `json:"protocol"`              // "passive", "active", "padded", "noisy" or "direct"
	Hops        int       `json:"hops"`                  // for padded, the butterfly's height; for direct, 0
	Servers     []uint32  `json:"servers,omitempty"`     // passive and padded
	Collector   *uint32   `json:"collector,omitempty"`   // passive, or nil
	Checkpoints int       `json:"checkpoints,omitempty"` // active
	Threshold   int       `json:"threshold,omitempty"`   // active
	Branching   int       `json:"branching,omitempty"`   // padded
	PacketSize  int       `json:"packet_size,omitempty"` // padded
	Noise       int       `json:"noise,omitempty"`       // noisy
	Messages    int       `json:"messages,omitempty"`    // noisy and direct
	MessageSize int       `json:"message_size"`
	Number      uint64    `json:"session,string"`
}

// Params returns the shape of the session's onions.
func (s Session) Params() Params {
	p := Params{Suite: s.Directory.Members[0].Suite, MaxHops: s.Hops + 1, MessageSize: s.MessageSize}
	if s.Protocol == "active" {
		p.NonceSize = 16
	}
	return p
}

// Context returns the context of a round.
func (s Session) Context(round int) []byte {
	field := func(b []byte) []byte { return append(u32(len(b)), b...) }
	params, servers := u32(s.Hops), s.Servers
	switch s.Protocol {
	case "passive":
		servers = slices.Sorted(slices.Values(servers))
		if s.Collector != nil {
			servers = append(servers, 0xffffffff, *s.Collector)
		}
	case "direct":
		params = u32(s.Messages)
	case "active":
		params = slices.Concat(params, u32(s.Checkpoints), u32(s.Threshold))
	case "noisy":
		params = slices.Concat(params, u32(s.Noise), u32(s.Messages))
	case "padded":
		params = slices.Concat(field([]byte("butterfly")), params, u32(s.PacketSize))
	}
	for _, id := range servers {
		params = append(params, u32(id)...)
	}
	sum := sha256.Sum256(slices.Concat([]byte("ramson session v1"), field([]byte(s.Protocol)), field(params),
		s.Directory.Digest(), u64(s.Number)))
	return append(sum[:], u32(round)...)
}

// Allows reports whether self may pass an onion to next after a round.
func (s Session) Allows(round int, self, next uint32) bool {
	from, to := slices.Index(s.Servers, self), slices.Index(s.Servers, next)
	switch {
	case round > s.Hops || next >= uint32(len(s.Directory.Members)):
		return false
	case s.Protocol == "active" || s.Protocol == "noisy":
		return true
	case from < 0 || round == s.Hops:
		return from >= 0 && (s.Collector == nil || next == *s.Collector)
	case to < 0 || s.Protocol == "passive":
		return to >= 0
	}
	for digit := range s.Hops - 1 {
		if digit != round-1 && from%s.Branching != to%s.Branching {
			return false
		}
		from, to = from/s.Branching, to/s.Branching
	}
	return true
}

// A Party is one member's part in a session.
type Party struct {
	Session
	Self     uint32
	Relay    *Relay
	Schedule []Checkpoint
}

// Party returns the party with that ID and identity.
func (s Session) Party(self uint32, id Identity) Party {
	p := Party{Session: s, Self: self, Relay: must(NewRelay(s.Params(), id.OnionPrivate))}
	if s.Protocol == "active" {
		var keys [][]byte
		for _, m := range s.Directory.Members {
			keys = append(keys, UniversalHash(s.Directory.HashSeed, SharedU(id.PRFPrivate, m.PRFKey)))
		}
		p.Schedule = Schedule(keys, self, s.Number, s.Hops, s.Checkpoints)
	}
	return p
}

// A Round is what a party must make of the onions of one round.
type Round struct {
	// Fates counts the onions that were "invalid", "replayed", "dummy",
	// "delivered", "relayed" and "misrouted".
	Fates     map[string]int
	Relayed   []Layer
	Delivered [][]byte

	Expected, Missing int
	Abort             bool

	Padding   []uint32 // where each padding onion goes
	Overflows int

	Noise int // dummies to add, on random paths that end in the last round
}

// Step ends a round.
func (p Party) Step(round int, received [][]byte) Round {
	r := Round{Fates: map[string]int{}}
	context, seen := p.Context(round), map[[32]byte]bool{}
	for _, onion := range received {
		l, err := p.Relay.Peel(p.Self, context, onion)
		fate := "misrouted"
		switch {
		case err != nil:
			r.Fates["invalid"]++
			continue
		case seen[l.Tag]:
			fate = "replayed"
		case l.Kind == 3:
			fate = "dummy"
		case l.Kind == 2 && round == p.Hops+1:
			fate, r.Delivered = "delivered", append(r.Delivered, l.Message)
		case l.Kind == 1 && p.Allows(round, p.Self, l.Next):
			fate, r.Relayed = "relayed", append(r.Relayed, l)
		}
		seen[l.Tag] = true
		r.Fates[fate]++
	}

	for _, c := range p.Schedule {
		if c.Round == round {
			r.Expected++
			if !slices.ContainsFunc(r.Relayed, func(l Layer) bool { return slices.Equal(l.Nonce, c.Nonce) }) {
				r.Missing++
			}
		}
	}
	if r.Abort = r.Missing > p.Threshold; r.Abort {
		r.Relayed = nil
	}
	if p.Protocol == "padded" && round < p.Hops {
		p.pad(round, &r)
	}
	if round <= p.Hops {
		r.Noise = p.Noise
	}
	return r
}

func (p Party) pad(round int, r *Round) {
	load := map[uint32]int{}
	for _, l := range r.Relayed {
		load[l.Next]++
	}
	for _, next := range p.Servers {
		if load[next] > p.PacketSize {
			r.Overflows++
		} else if p.Allows(round, p.Self, next) {
			r.Padding = append(r.Padding, slices.Repeat([]uint32{next}, p.PacketSize-load[next])...)
		}
	}
}
