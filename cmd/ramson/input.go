package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"github.com/ramson-project/ramson/internal/textfile"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

const maxInputSize = 64 << 20

// bodies returns the lines of -input, or nil without that flag. Unless
// -message-size is given, it sets the size by the longest.
func (o *options) bodies() ([][]byte, error) {
	if !o.given["input"] {
		return nil, nil
	}
	limit := onion.MessageSizeLimit
	if o.given["message-size"] {
		limit = o.goal.MessageSize
	}
	bodies, err := readMessages(o.input, limit)
	if err != nil {
		return nil, usagef("-input: %w", err)
	}
	for _, body := range bodies {
		o.goal.MessageSize = max(o.goal.MessageSize, len(body))
	}
	return bodies, nil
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
			return nil, fmt.Errorf("%s: line %d has %d bytes, over the limit of %d for a message (see -message-size)", name, number, len(line), limit)
		}
		bodies = append(bodies, line)
	}
	if len(bodies) == 0 {
		return nil, fmt.Errorf("%s has no lines to send", name)
	}
	return bodies, nil
}

// generateMessages returns a message for each party, cut to -message-size.
func (o *options) generateMessages() [][]byte {
	bodies := make([][]byte, o.parties)
	for i := range bodies {
		bodies[i] = fmt.Appendf(nil, "message %d", i)
		if o.given["message-size"] {
			bodies[i] = bodies[i][:min(len(bodies[i]), o.goal.MessageSize)]
		}
	}
	return bodies
}

// addressFreely gives each message a uniform sender and recipient.
func addressFreely(random *rand.Rand, parties int, bodies [][]byte) [][]mix.Message {
	input := make([][]mix.Message, parties)
	for _, body := range bodies {
		from := random.IntN(parties)
		input[from] = append(input[from], mix.Message{To: onion.PartyID(random.IntN(parties)), Body: body})
	}
	return input
}

// addressEvenly deals the messages out to the senders in turn, and gives each a
// uniform recipient.
func addressEvenly(random *rand.Rand, parties int, bodies [][]byte) [][]mix.Message {
	input := make([][]mix.Message, parties)
	senders := random.Perm(parties)
	for i, body := range bodies {
		from := senders[i%parties]
		input[from] = append(input[from], mix.Message{To: onion.PartyID(random.IntN(parties)), Body: body})
	}
	return input
}

// addressOneEach gives each message its own sender and its own recipient. The
// senders write to each other, so that with the silent parties, who write to
// themselves, the recipients form a permutation.
func addressOneEach(random *rand.Rand, parties int, bodies [][]byte) [][]mix.Message {
	input := make([][]mix.Message, parties)
	senders := random.Perm(parties)
	for i, j := range random.Perm(len(bodies)) {
		input[senders[i]] = []mix.Message{{To: onion.PartyID(senders[j]), Body: bodies[i]}}
	}
	return input
}
