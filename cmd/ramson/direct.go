package main

import (
	"fmt"

	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/plan"
)

var directProtocol = protocol{
	own: []string{"messages"}, ignored: []string{"corrupt", "epsilon", "delta", "loss", "sessions"},
	choose: chooseDirect,
}

func chooseDirect(r request) (setup, error) {
	t := plan.Target{Parties: r.target.Parties, Sessions: 1, Suite: r.target.Suite, MessageSize: r.target.MessageSize}
	messages, err := r.room(float64(t.Parties)*float64(t.Parties), "pairs")
	if err != nil {
		return setup{}, err
	}
	s, err := newSetup(r, t, direct.Params{Messages: messages})
	s.Servers, s.Messages, s.Corrupt = 0, messages, float64(s.CorruptParties)/float64(s.Parties)
	s.title = fmt.Sprintf("direct: %d parties, B %d", s.Parties, messages)
	s.against = "up to " + s.against + ", over any number of sessions"
	return s, err
}

// printDirect sets direct beside another protocol's plan.
func (r planResult) printDirect(t table) {
	t.row("all direct", "%.0f layers and %s per party, to send straight to everyone: "+
		"ε = δ = 0, but a recipient sees who wrote", r.Direct.Layers, byteSize(r.Direct.BytesSent))
	p := direct.Params{Messages: max(1, r.Messages)}
	if r.Direct.BytesSent < r.BytesSent && p.Validate(r.Parties) == nil {
		t.row("", "that is cheaper: use package mix/direct, or try ramson run -protocol direct "+
			"-parties %d -messages %d -message-size %d", r.Parties, p.Messages, r.MessageSize)
	}
}
