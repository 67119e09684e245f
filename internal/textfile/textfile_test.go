package textfile_test

import (
	"encoding/binary"
	"maps"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/textfile"
)

func toUTF16(order binary.AppendByteOrder, s string) (b []byte) {
	for _, u := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, u)
	}
	return b
}

func TestEveryWayToSaveAFile(t *testing.T) {
	want := map[int][]byte{2: []byte("first é"), 5: []byte(" last 🧅 ")}
	for _, ending := range []string{"\n", "\r\n", "\r"} {
		for _, mark := range []string{"", "\uFEFF"} {
			for _, final := range []string{"", "\n", "\n\n"} {
				text := mark + strings.ReplaceAll("\nfirst é\n\n \t\n last 🧅 "+final, "\n", ending)
				for _, data := range [][]byte{[]byte(text), toUTF16(binary.LittleEndian, text), toUTF16(binary.BigEndian, text)} {
					lines, err := textfile.Lines(data)
					require.NoError(t, err, "%q", data)
					assert.Equal(t, want, maps.Collect(lines), "%q", data)
				}
			}
		}
	}
}

func TestOtherEncodingsPassAsBytes(t *testing.T) {
	lines, err := textfile.Lines([]byte("caf\xe9\r\r\nnext"))
	require.NoError(t, err)
	assert.Equal(t, map[int][]byte{1: []byte("caf\xe9"), 2: []byte("next")}, maps.Collect(lines))
}

func TestWhatIsNotText(t *testing.T) {
	for data, cause := range map[string]string{
		"\xff\xfe\x00\x00a\x00\x00\x00": "UTF-32",
		"\xff\xfea":                     "damaged UTF-16",
		"\xff\xfe\x00\xd8":              "damaged UTF-16",
		"\xff\xfe\x00\xd8a\x00":         "damaged UTF-16",
		"one stray \x00 in text.":       "NUL bytes",
		"\x00\x00\x00\x00":              "NUL bytes",
	} {
		_, err := textfile.Lines([]byte(data))
		assert.ErrorContains(t, err, cause, "%q", data)
	}
}
