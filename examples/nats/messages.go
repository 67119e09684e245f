package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ramson-project/ramson/internal/textfile"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// parseMessages reads lines of a party's number, a space and the text for it. It returns the messages of the good
// lines, and the error of the first bad one. Its errors never quote a line, which may be private.
func parseMessages(data []byte, parties, size int) (messages []mix.Message, firstBad error) {
	lines, err := textfile.Lines(data)
	if err != nil {
		return nil, err
	}
	for number, text := range lines {
		line := strings.TrimSpace(strings.TrimLeft(string(text), "\uFEFF"))
		if line == "" || line[0] == '#' {
			continue
		}
		message, err := parseLine(line, parties, size)
		if err == nil {
			messages = append(messages, message)
		} else if firstBad == nil {
			firstBad = fmt.Errorf("line %d: %w", number, err)
		}
	}
	return messages, firstBad
}

func parseLine(line string, parties, size int) (m mix.Message, err error) {
	number, body := line, ""
	if at := strings.IndexFunc(line, unicode.IsSpace); at >= 0 {
		number, body = line[:at], strings.TrimSpace(line[at:])
	}
	to, err := strconv.Atoi(number)
	switch {
	case !utf8.ValidString(line):
		return m, errors.New("this is neither UTF-8 nor UTF-16: save the file as UTF-8")
	case strings.HasPrefix(line, "ramson-secret-"):
		return m, errors.New("this is a secret identity, where a message belongs")
	case err != nil || to < 0 || to >= parties:
		return m, fmt.Errorf("want a party from 0 to %d, a space and the message", parties-1)
	case len(body) > size:
		return m, fmt.Errorf("the message has %d bytes, over -size %d", len(body), size)
	}
	return mix.Message{To: onion.PartyID(to), Body: []byte(body)}, nil
}

// formatMessages quotes each message on a line of its own. Anyone can write to a
// node, and must not be able to forge a line or steer the terminal.
func formatMessages(prefix string, messages [][]byte) (lines []byte) {
	for _, m := range messages {
		lines = fmt.Appendf(lines, "%s%q\n", prefix, m)
	}
	return lines
}
