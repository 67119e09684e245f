package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"

	"github.com/ramson-project/ramson/internal/textfile"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

const maxInputSize = 64 << 20

// withInput returns a copy of r that has the lines of -input, and the size and the parties to carry them.
func (r request) withInput() (request, error) {
	if !r.typed["input"] {
		return r, nil
	}
	limit := onion.MessageSizeLimit
	if r.typed["message-size"] {
		limit = r.target.MessageSize
	}
	lines, err := readMessages(r.input, limit)
	if err != nil {
		return r, usagef("-input: %w", err)
	}
	r.lines = lines
	for _, line := range lines {
		r.target.MessageSize = max(r.target.MessageSize, len(line))
	}
	if r.command == "run" && protocols[r.protocol].statistical && len(lines) > r.target.Parties {
		if r.typed["parties"] {
			return r, usagef("-input has %d lines, but with -protocol %s each of the %d parties sends only one: "+
				"raise -parties", len(lines), r.protocol, r.target.Parties)
		}
		r.target.Parties = len(lines)
	}
	return r, nil
}

// readMessages returns the non-blank lines of a file, or of standard input for
// "-". None may have more than limit bytes.
func readMessages(name string, limit int) ([][]byte, error) {
	file := os.Stdin
	if name != "-" {
		var err error
		if file, err = os.Open(name); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	data, err := io.ReadAll(io.LimitReader(file, maxInputSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxInputSize {
		return nil, fmt.Errorf("%s is larger than the limit of %s", name, byteSize(maxInputSize))
	}
	lines, err := textfile.Lines(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var bodies [][]byte
	for number, line := range lines {
		if len(line) > limit {
			return nil, fmt.Errorf("%s: line %d has %d bytes, over the limit of %d for a message (see -message-size)",
				name, number, len(line), limit)
		}
		bodies = append(bodies, line)
	}
	if len(bodies) == 0 {
		return nil, fmt.Errorf("%s has no lines to send", name)
	}
	return bodies, nil
}

// room returns B: the most lines that fall to one of so many queues, unless -messages has fixed it.
func (r request) room(queues float64, kind string) (int, error) {
	each := 1 // an attack sends the lines in turn, as they fit
	if r.command == "run" {
		each = max(1, int(math.Ceil(float64(len(r.lines))/queues)))
	}
	if r.messages > 0 && each > r.messages {
		return 0, fmt.Errorf("-input has %d lines, so each of the %.0f %s needs room for %d: "+
			"raise -messages, or leave it out", len(r.lines), queues, kind, each)
	}
	return max(each, r.messages), nil
}

// bodies returns the lines of the input, or else a message for each party, cut to -message-size.
func (r request) bodies(parties int) [][]byte {
	if r.lines != nil {
		return r.lines
	}
	bodies := make([][]byte, parties)
	for i := range bodies {
		bodies[i] = fmt.Appendf(nil, "message %d", i)
		if r.typed["message-size"] {
			bodies[i] = bodies[i][:min(len(bodies[i]), r.target.MessageSize)]
		}
	}
	return bodies
}

// address deals the bodies out to random senders in turn. The senders write to each other, each to a new one every
// time, so that no link is fuller than it must be. With at most one body each, the recipients and the silent parties,
// who write to themselves, form a permutation. A collector gets all.
func address(s setup, bodies [][]byte, random *rand.Rand) [][]mix.Message {
	input := make([][]mix.Message, s.Parties)
	n := min(s.Parties, len(bodies))
	senders, first := random.Perm(s.Parties), random.Perm(n)
	for i, body := range bodies {
		from, to := senders[i%n], onion.PartyID(senders[(first[i%n]+i/n)%n])
		if s.Collector != nil {
			to = *s.Collector
		}
		input[from] = append(input[from], mix.Message{To: to, Body: body})
	}
	return input
}
