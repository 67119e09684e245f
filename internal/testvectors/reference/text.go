package reference

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf16"
)

// How the three kinds of line start.
const (
	SecretPrefix    = "ramson-secret-v1:"
	MemberPrefix    = "ramson-member-v1:"
	DirectoryPrefix = "ramson-directory-v1:"
)

// Hex is bytes that JSON shows in hexadecimal. Empty ones load as nil.
type Hex []byte

// MarshalText implements [encoding.TextMarshaler].
func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

// Line returns a payload's text form.
func Line(prefix string, payload []byte) string {
	sum := sha256.Sum256(append([]byte(prefix), payload...))
	return prefix + hex.EncodeToString(payload) + hex.EncodeToString(sum[:4])
}

const (
	checkPrefix = "ramson-check-v1:"
	entry       = `ramson-(member|secret)-v1:[0-9a-f]{64}`
	space       = `\t-\r\x{85}\pZ`
)

var (
	spaces      = regexp.MustCompile(`[` + space + `\x{200B}\x{FEFF}]+`)
	afterWord   = regexp.MustCompile(`[\pL\pN][^` + space + `#:=("'\x60\[<]*` + entry)
	afterNumber = regexp.MustCompile(`^[` + space + `]*[0-9]+[` + space + `\x{FEFF}]*` + entry)
)

// Payloads returns what the lines of a file hold, which must be at least one.
// The first line has one prefix, and the others another.
func Payloads(first, others string, file []byte) (payloads [][]byte, err error) {
	text, ok := decodeText(file)
	if !ok {
		return nil, errors.New("bad encoding")
	}
	prefix := first
	var checks []string
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\r' || r == '\n' }) {
		line, comment, _ := strings.Cut(strings.TrimPrefix(line, "\uFEFF"), "#")
		bare := spaces.ReplaceAllString(line, "")
		swallowed := afterWord.MatchString(comment) || bare != "" && afterNumber.MatchString(comment)
		if others == MemberPrefix && swallowed {
			return nil, errors.New("entry in a comment")
		}
		checks = append(checks, strings.Split(spaces.ReplaceAllString(comment, ""), checkPrefix)[1:]...)
		if bare == "" {
			continue
		}
		digits, ok := strings.CutPrefix(bare, prefix)
		b, err := hex.DecodeString(digits)
		switch {
		case len(line) > 16384:
			return nil, errors.New("long line")
		case !ok:
			return nil, errors.New("wrong prefix")
		case err != nil || hex.EncodeToString(b) != digits:
			return nil, errors.New("bad hex")
		case len(b) < 4 || Line(prefix, b[:len(b)-4]) != bare:
			return nil, errors.New("bad checksum")
		}
		payloads, prefix = append(payloads, b[:len(b)-4]), others
	}
	if len(payloads) == 0 {
		return nil, errors.New("empty")
	}
	if first == DirectoryPrefix && len(checks) > 0 && (len(checks) > 1 || !checkHolds(checks[0], payloads[1:])) {
		return nil, errors.New("bad check")
	}
	return payloads, nil
}

// checkHolds reports whether text starts with the check of some first members.
func checkHolds(text string, members [][]byte) bool {
	h := sha256.New()
	h.Write([]byte(checkPrefix))
	for i, m := range members {
		if len(m) < 2+64 {
			return true // the caller refuses this member, with a better reason
		}
		h.Write(m[2 : len(m)-64]) // both keys, without the suite and the proof
		if strings.HasPrefix(text, fmt.Sprintf("%d:%x", i+1, h.Sum(nil)[:8])) {
			return true
		}
	}
	return false
}

// OnePayload is [Payloads] for a file of one line.
func OnePayload(prefix string, file []byte) ([]byte, error) {
	payloads, err := Payloads(prefix, prefix, file)
	if err != nil {
		return nil, err
	}
	if len(payloads) > 1 {
		return nil, errors.New("second line")
	}
	return payloads[0], nil
}

func decodeText(file []byte) (text string, ok bool) {
	text = string(file)
	if high, ok := highByte(text); ok {
		units := make([]uint16, len(file)/2)
		for i := range units {
			units[i] = uint16(file[2*i+high])<<8 | uint16(file[2*i+1-high])
		}
		runes := utf16.Decode(units)
		if len(file)%2 == 1 || !slices.Equal(utf16.Encode(runes), units) {
			return "", false
		}
		text = string(runes)
	}
	return text, !strings.Contains(text, "\x00")
}

// highByte reports whether a file is UTF-16, and which byte of a pair is high.
func highByte(file string) (index int, ok bool) {
	if strings.HasPrefix(file, "\xfe\xff") {
		return 0, true
	}
	head := file[:min(len(file), 4096)]
	for _, high := range []int{1, 0} {
		zeros := 0
		for i := high; i < len(head); i += 2 {
			zeros += strings.Count(head[i:i+1], "\x00")
		}
		if 4*zeros > len(head) || strings.HasPrefix(file, "\xff\xfe") {
			return high, true
		}
	}
	return 0, false
}
