package main

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ramson-project/ramson/internal/textfile"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// parseMessages reads lines of a party's number, a space and the text for it.
// Its errors never quote a line, which may be private.
func parseMessages(data []byte, parties, size int) ([]mix.Message, error) {
	lines, err := textfile.Lines(data)
	if err != nil {
		return nil, err
	}
	var messages []mix.Message
	for i, text := range lines {
		line := strings.TrimSpace(strings.TrimLeft(string(text), "\uFEFF"))
		if line == "" || line[0] == '#' {
			continue
		}
		number, body := line, ""
		if at := strings.IndexFunc(line, unicode.IsSpace); at >= 0 {
			number, body = line[:at], strings.TrimSpace(line[at:])
		}
		to, err := strconv.Atoi(number)
		switch {
		case !utf8.ValidString(line):
			return nil, fmt.Errorf("line %d is neither UTF-8 nor UTF-16: save the file as UTF-8", i)
		case strings.HasPrefix(line, "ramson-secret-"):
			return nil, fmt.Errorf("line %d is a secret identity, where a message belongs", i)
		case err != nil || to < 0 || to >= parties:
			return nil, fmt.Errorf("line %d: want a party from 0 to %d, a space and the message", i, parties-1)
		case len(body) > size:
			return nil, fmt.Errorf("line %d: the message has %d bytes, over -size %d", i, len(body), size)
		}
		messages = append(messages, mix.Message{To: onion.PartyID(to), Body: []byte(body)})
	}
	return messages, nil
}

// formatMessages quotes each message on a line of its own. Anyone can write to a
// node, and must not be able to forge a line or steer the terminal.
func formatMessages(prefix string, messages [][]byte) (lines []byte) {
	for _, m := range messages {
		lines = fmt.Appendf(lines, "%s%q\n", prefix, m)
	}
	return lines
}
