// Package keytext writes and reads the checksummed lines in which keys are stored.
package keytext

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"
	"unicode"

	"github.com/ramson-project/ramson/internal/textfile"
)

// A Form is one kind of line:
//
//	stem ‖ "v1:" ‖ hex(payload ‖ checksum)
//
// The checksum is the start of SHA-256(stem ‖ "v1:" ‖ payload).
type Form struct {
	stem, what string
	pkg        string // starts its errors
}

// The forms. They are listed in one place so that an error can say which of
// them a misplaced line has.
var (
	Identity  = Form{"ramson-secret-", "a secret identity", "pki"}
	Member    = Form{"ramson-member-", "a public member", "pki"}
	Directory = Form{"ramson-directory-", "a directory's first line", "pki"}
	OnionKey  = Form{"ramson-onionkey-", "a public onion key", "onion"}
	PRFKey    = Form{"ramson-prfkey-", "a public PRF key", "prf"}
	HashSeed  = Form{"ramson-hashseed-", "a hash seed", "kdf"}
)

const (
	version      = "v1:"
	checksumSize = 4
	maxLine      = 16 << 10

	secretAdvice = "keep it private, and replace it if others have seen this file"
)

// Append appends the line whose payload is the parts, without a line ending.
func (f Form) Append(text []byte, parts ...[]byte) []byte {
	payload := slices.Concat(parts...)
	return appendHex(append(text, f.stem+version...), append(payload, f.checksum(payload)...))
}

// In reports whether the form's stem occurs in text.
func (f Form) In(text []byte) bool { return bytes.Contains(text, []byte(f.stem)) }

func (f Form) checksum(payload []byte) []byte {
	sum := sha256.Sum256(append([]byte(f.stem+version), payload...))
	return sum[:checksumSize]
}

// decode returns a line's payload. Its errors never quote the line, which may be
// a secret in the wrong place.
func (f Form) decode(line []byte) ([]byte, error) {
	size := len(line)
	line = bytes.Map(dropSpace, line)
	switch {
	case f != Identity && Identity.In(line):
		return nil, fmt.Errorf("this is a secret identity, where %s belongs: %s", f.what, secretAdvice)
	case bytes.Count(line, []byte("ramson-")) > 1:
		return nil, errors.New(`several entries are joined on one line: start a new line at each "ramson-"`)
	case size > maxLine:
		return nil, fmt.Errorf("longer than the limit of %d bytes", maxLine)
	}
	rest, ok := bytes.CutPrefix(line, []byte(f.stem))
	if !ok {
		for _, other := range []Form{Member, Directory, OnionKey, PRFKey, HashSeed} {
			if bytes.HasPrefix(line, []byte(other.stem)) {
				return nil, fmt.Errorf("this is %s, where %s (%s…) belongs", other.what, f.what, f.stem+version)
			}
		}
		return nil, fmt.Errorf("not %s, which starts with %q", f.what, f.stem+version)
	}
	if rest, ok = bytes.CutPrefix(rest, []byte(version)); !ok {
		return nil, fmt.Errorf("unknown version: this release reads %q", f.stem+version)
	}
	b, ok := decodeHex(rest)
	if !ok {
		return nil, errors.New("damaged: it has a character other than 0-9 and a-f (a comment starts with #)")
	}
	n := len(b) - checksumSize
	if len(rest)%2 != 0 || n < 0 || subtle.ConstantTimeCompare(b[n:], f.checksum(b[:n])) != 1 {
		return nil, errors.New("damaged or cut short: the checksum does not match")
	}
	return b[:n], nil
}

// dropSpace also drops the invisible characters that copying from a page adds.
func dropSpace(r rune) rune {
	if unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' {
		return -1
	}
	return r
}

// A Line is a line of a file that has more than a comment.
type Line struct {
	Number int
	text   []byte // without its comment
}

// Lines returns the lines of a file that starts with form f. It stops at the
// first one past the limit. If onComment is not nil, it sees each comment,
// without its spaces, and may refuse the file.
func (f Form) Lines(text []byte, limit int, onComment func(line int, comment []byte) error) ([]Line, error) {
	all, err := textfile.Lines(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.pkg, err)
	}
	var lines []Line
	for number, text := range all {
		text, comment, _ := bytes.Cut(text, []byte("#"))
		hasEntry := bytes.ContainsFunc(text, func(r rune) bool { return dropSpace(r) >= 0 })
		if f == Member || f == Directory {
			if err := checkComment(comment, hasEntry); err != nil {
				return nil, fmt.Errorf("%s: line %d: %w", f.pkg, number, err)
			}
		}
		if onComment != nil {
			if err := onComment(number, bytes.Map(dropSpace, comment)); err != nil {
				return nil, err
			}
		}
		if !hasEntry {
			continue
		}
		if lines = append(lines, Line{number, text}); len(lines) > limit {
			break
		}
	}
	return lines, nil
}

// ParseLine gives a line's payload to build, which may keep it.
func ParseLine[T any](l Line, f Form, build func([]byte) (*T, error)) (*T, error) {
	var v *T
	payload, err := f.decode(l.text)
	if err == nil {
		v, err = build(payload)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: line %d: %w", f.pkg, l.Number, err)
	}
	return v, nil
}

// Parse reads a file of one line.
func Parse[T any](text []byte, f Form, build func([]byte) (*T, error)) (*T, error) {
	lines, err := f.Lines(text, 1, nil)
	if err != nil {
		return nil, err
	}
	if len(lines) == 0 {
		return nil, fmt.Errorf("%s: the text is empty: want %s", f.pkg, f.what)
	}
	v, err := ParseLine(lines[0], f, build)
	if err != nil || len(lines) == 1 {
		return v, err
	}
	// The second line's own fault says more, above all if it is a secret.
	if _, err := ParseLine(lines[1], f, build); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s: line %d: a second key, where there should be one", f.pkg, lines[1].Number)
}

// Unmarshal is the body of an UnmarshalText method. Empty text is the zero
// value, and an error leaves *v as it was.
func Unmarshal[T any](v *T, text []byte, parse func([]byte) (*T, error)) error {
	if v == nil {
		return fmt.Errorf("cannot unmarshal into a nil %T", v)
	}
	parsed := new(T)
	if len(text) > 0 {
		var err error
		if parsed, err = parse(text); err != nil {
			return err
		}
	}
	*v = *parsed
	return nil
}
