package main

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix"
)

// savedAs returns a text as various editors would save it.
func savedAs(text string) map[string][]byte {
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	wide := func(order binary.AppendByteOrder, s string) (b []byte) {
		for _, unit := range utf16.Encode([]rune(s)) {
			b = order.AppendUint16(b, unit)
		}
		return b
	}
	return map[string][]byte{
		"plain":             []byte(text),
		"CRLF":              []byte(crlf),
		"CR":                []byte(strings.ReplaceAll(text, "\n", "\r")),
		"mark":              []byte("\uFEFF" + text),
		"blank lines":       []byte("\n \n" + strings.ReplaceAll(text, "\n", "\n\n")),
		"no final newline":  []byte(strings.TrimSuffix(text, "\n")),
		"UTF-16LE":          wide(binary.LittleEndian, "\uFEFF"+crlf),
		"UTF-16BE":          wide(binary.BigEndian, "\uFEFF"+crlf),
		"UTF-16LE, no mark": wide(binary.LittleEndian, text),
		"UTF-16BE, no mark": wide(binary.BigEndian, text),
	}
}

func TestParseMessages(t *testing.T) {
	want := []mix.Message{{To: 2, Body: []byte("café  🧅 #1")}, {To: 0, Body: []byte("tab")}, {To: 1, Body: []byte{}}}
	for name, data := range savedAs("2 café  🧅 #1\n# a comment\n0\ttab\n1\n") {
		got, err := parseMessages(data, 3, 20)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
	for text, want := range map[string]string{
		"0 a\r\n\r\nprivate":        "line 3: want a party from 0 to 2",
		"3 private":                 "line 1: want a party",
		"-1 private":                "line 1: want a party",
		"0 private private private": "23 bytes, over -size 20",
		"0 private\x00":             "it has NUL bytes",
		"0 private caf\xe9":         "neither UTF-8 nor UTF-16",
		"\xff\xfe0\x00 ":            "damaged UTF-16",
		"\xff\xfe0\x00\x00\xd8":     "damaged UTF-16",
		"ramson-secret-v1:private":  "a secret identity",
	} {
		_, err := parseMessages([]byte(text), 3, 20)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "private")
	}
}

func TestMessagesCannotForgeOutput(t *testing.T) {
	out := formatMessages("", bytes.Split([]byte("a\"\n\"b\r|\x1b[2J\x9b\u009b|\u202e\u2028||café"), []byte("|")))
	assert.Equal(t, `"a\"\n\"b\r"
"\x1b[2J\x9b\u009b"
"\u202e\u2028"
""
"café"
`, string(out))
}
