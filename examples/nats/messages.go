package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// parseMessages reads lines of a party's number, a space and the text for it.
// Its errors never quote a line, which may be private.
func parseMessages(data []byte, parties, size int) ([]mix.Message, error) {
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	var messages []mix.Message
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(strings.TrimLeft(line, "\uFEFF"))
		if line == "" || line[0] == '#' {
			continue
		}
		number, body := line, ""
		if at := strings.IndexFunc(line, unicode.IsSpace); at >= 0 {
			number, body = line[:at], strings.TrimSpace(line[at:])
		}
		to, err := strconv.Atoi(number)
		switch {
		case strings.Contains(line, "\x00"):
			return nil, fmt.Errorf("line %d has a NUL byte: save the file as UTF-8", i+1)
		case !utf8.ValidString(line):
			return nil, fmt.Errorf("line %d is neither UTF-8 nor UTF-16: save the file as UTF-8", i+1)
		case strings.HasPrefix(line, "ramson-secret-"):
			return nil, fmt.Errorf("line %d is a secret identity, where a message belongs", i+1)
		case err != nil || to < 0 || to >= parties:
			return nil, fmt.Errorf("line %d: want a party from 0 to %d, a space and the message", i+1, parties-1)
		case len(body) > size:
			return nil, fmt.Errorf("line %d: the message has %d bytes, over -size %d", i+1, len(body), size)
		}
		messages = append(messages, mix.Message{To: onion.PartyID(to), Body: []byte(body)})
	}
	return messages, nil
}

// decodeText turns UTF-16 into UTF-8, and leaves all else as it is. A file of
// messages starts with a byte-order mark or with ASCII, so two bytes tell.
func decodeText(data []byte) (string, error) {
	var order binary.ByteOrder
	switch {
	case len(data) < 2:
		return string(data), nil
	case data[1] == 0 || bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		order = binary.LittleEndian
	case data[0] == 0 || bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		order = binary.BigEndian
	default:
		return string(data), nil
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	runes := utf16.Decode(units)
	if len(data)%2 != 0 || !slices.Equal(utf16.Encode(runes), units) {
		return "", errors.New("damaged UTF-16: save the file as UTF-8")
	}
	return string(runes), nil
}

// formatMessages quotes each message on a line of its own. Anyone can write to a
// node, and must not be able to forge a line or steer the terminal.
func formatMessages(prefix string, messages [][]byte) (lines []byte) {
	for _, m := range messages {
		lines = fmt.Appendf(lines, "%s%q\n", prefix, m)
	}
	return lines
}
