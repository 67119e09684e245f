package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/onion"
)

type directProtocol struct{}

func (directProtocol) flags() flagUse {
	return flagUse{own: []string{"messages"}, ignored: []string{"corrupt", "epsilon", "delta", "loss", "sessions"}}
}

func (directProtocol) choose(r request) (setup, error) {
	t := plan.Target{Parties: r.target.Parties, Sessions: 1, Suite: r.target.Suite, MessageSize: r.target.MessageSize}
	messages, err := r.room(float64(t.Parties)*float64(t.Parties), "pairs")
	if err != nil {
		return setup{}, err
	}
	p := direct.Params{Messages: messages}
	report, err := plan.Evaluate(t, p)
	s := newSetup(r, p, t, report)
	s.Servers, s.Messages, s.Corrupt = 0, messages, float64(s.CorruptParties)/float64(s.Parties)
	s.title = fmt.Sprintf("direct: %d parties, B %d", s.Parties, messages)
	s.against = "up to " + s.against + ", over any number of sessions"
	return s, err
}

// address deals the messages out to the senders in turn, and each sender's to the recipients in turn.
func (directProtocol) address(s setup, bodies [][]byte, random *rand.Rand) [][]mix.Message {
	input := make([][]mix.Message, s.Parties)
	senders, firstRecipients := random.Perm(s.Parties), random.Perm(s.Parties)
	for i, body := range bodies {
		from := senders[i%s.Parties]
		to := (firstRecipients[from] + len(input[from])) % s.Parties
		input[from] = append(input[from], mix.Message{To: onion.PartyID(to), Body: body})
	}
	return input
}

// directRows sets direct beside another protocol's plan.
func (r planResult) directRows() []row {
	if r.Direct == nil {
		return nil
	}
	rows := []row{rowf("all direct", "%.0f layers and %s per party, to send straight to everyone: "+
		"ε = δ = 0, but a recipient sees who wrote", r.Direct.Layers, byteSize(r.Direct.BytesSent))}
	p := direct.Params{Messages: max(1, r.Messages)}
	if r.Direct.BytesSent >= r.BytesSent || p.Validate(r.Parties) != nil {
		return rows
	}
	return append(rows, rowf("", "that is cheaper: use package mix/direct, "+
		"or try ramson run -protocol direct -parties %d -messages %d", r.Parties, p.Messages))
}
