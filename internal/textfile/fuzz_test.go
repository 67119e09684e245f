package textfile_test

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/textfile"
)

// fuzzLines returns a file's lines by number, and checks what holds of any file.
func fuzzLines(t *testing.T, data []byte) (map[int]string, error) {
	before := bytes.Clone(data)
	all, err := textfile.Lines(data)
	if err != nil {
		return nil, err
	}
	lines, previous, size := map[int]string{}, 0, 0
	for number, line := range all {
		require.Greater(t, number, previous)
		require.NotEmpty(t, bytes.TrimSpace(line))
		require.False(t, bytes.ContainsAny(line, "\r\n\x00"))
		lines[number], previous, size = string(line), number, size+len(line)
	}
	require.LessOrEqual(t, 2*size, 3*len(data), "two bytes of UTF-16 are at most three of UTF-8")
	for number, line := range all {
		require.Equal(t, lines[number], string(line), "a second reading, cut short")
		break
	}
	require.Equal(t, before, data)
	return lines, nil
}

var fuzzEnding = regexp.MustCompile(`\r*\n|\r`)

// FuzzLines reads any bytes. If they are text, it also saves them in every way
// that an editor might, and expects the same lines under the same numbers.
func FuzzLines(f *testing.F) {
	for _, seed := range []string{
		"", "\n", "a", "a\nb\n", "a\r\n\r\nb", "a\rb\r", "a\r\r\nb", " \t\n x \n", "é€😀\n\u0a0d\u0d0a\u0100",
		"\uFEFFa\n\uFEFFb", "\uFEFF\uFEFF", "\xff\n\xc3", "a\x00bcdefg",
		"\xff\xfea\x00\n\x00", "\xfe\xff\x00a", "a\x00b\x00", "\x00a\x00b", "\xff\xfea",
		"\xff\xfe\x3d\xd8", "\xff\xfe\x3d\xd8a\x00", "\xff\xfe\x00\xde\x3d\xd8", "\xff\xfe\x00\x00", "\x00\x00\xfe\xff",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := fuzzLines(t, data)
		if !utf8.Valid(data) || bytes.Contains(data, []byte{0}) {
			return
		}
		require.NoError(t, err)
		parts, want := fuzzEnding.Split(string(data), -1), map[int]string{}
		for i, part := range parts {
			if part = strings.TrimPrefix(part, "\uFEFF"); strings.TrimSpace(part) != "" {
				want[i+1] = part
			}
		}
		require.Equal(t, want, got)

		ascii := utf8.RuneCount(data) == len(data)
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			text := strings.Join(parts, ending)
			marked := "\uFEFF" + strings.TrimPrefix(text, "\uFEFF")
			files := [][]byte{[]byte(text), []byte(text + ending), []byte(marked)}
			for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
				var file []byte
				for _, unit := range utf16.Encode([]rune(marked)) {
					file = order.AppendUint16(file, unit)
				}
				if files = append(files, file); ascii {
					files = append(files, file[2:]) // without its mark
				}
			}
			for _, file := range files {
				got, err := fuzzLines(t, file)
				require.NoError(t, err, "%q", file)
				require.Equal(t, want, got, "%q", file)
			}
		}
	})
}
