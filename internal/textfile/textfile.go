// Package textfile reads text as editors save it: UTF-8 or UTF-16, with or
// without a byte-order mark, and with LF, CRLF or CR at the ends of lines.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"iter"
	"unicode/utf16"
	"unicode/utf8"
)

var errUTF16 = errors.New("damaged UTF-16: save the file as UTF-8")

// Lines returns the lines of a file that are not blank, without their endings,
// each with its number from 1. The lines may share memory with data. Bytes that
// are not UTF-16 pass unchanged, whether or not they are valid UTF-8.
func Lines(data []byte) (iter.Seq2[int, []byte], error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	return func(yield func(int, []byte) bool) {
		number := 0
		for chunk := range bytes.SplitSeq(text, []byte("\n")) {
			// A file converted twice ends its lines in CR CR LF.
			for line := range bytes.SplitSeq(bytes.TrimRight(chunk, "\r"), []byte("\r")) {
				number++
				// Files joined together have a mark at the start of each part.
				line = bytes.TrimPrefix(line, []byte("\uFEFF"))
				if len(bytes.TrimSpace(line)) > 0 && !yield(number, line) {
					return
				}
			}
		}
	}, nil
}

func decode(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return nil, errors.New("the text is UTF-32: save the file as UTF-8")
	}
	if order := utf16Order(data); order != nil {
		var err error
		if data, err = fromUTF16(data, order); err != nil {
			return nil, err
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("not a text file: it has NUL bytes")
	}
	return data, nil
}

// utf16Order returns the byte order of UTF-16 text, and nil for any other.
// Without a mark, it goes by the zero that half of each ASCII character is.
func utf16Order(data []byte) binary.ByteOrder {
	head := data[:min(len(data), 4096)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return binary.BigEndian
	case zeros[1] > len(head)/4:
		return binary.LittleEndian
	case zeros[0] > len(head)/4:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	if len(data)%2 != 0 {
		return nil, errUTF16
	}
	text := make([]byte, 0, len(data)/2)
	for ; len(data) > 0; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if data = data[2:]; len(data) == 0 {
				return nil, errUTF16
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data))); r == utf8.RuneError {
				return nil, errUTF16
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return text, nil
}
