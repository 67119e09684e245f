package pki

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

// A form is one kind of line:
//
//	stem ‖ "v1:" ‖ hex(payload ‖ checksum)
//
// The checksum is the start of SHA-256(stem ‖ "v1:" ‖ payload).
type form struct{ stem, what string }

var (
	identityForm  = form{"ramson-secret-", "a secret identity"}
	memberForm    = form{"ramson-member-", "a public member"}
	directoryForm = form{"ramson-directory-", "a directory's first line"}
)

const (
	version      = "v1:"
	checksumSize = 4
	maxLine      = 16 << 10
)

func (f form) append(text []byte, parts ...[]byte) []byte {
	payload := slices.Concat(parts...)
	return appendHex(append(text, f.stem+version...), append(payload, f.checksum(payload)...))
}

func (f form) checksum(payload []byte) []byte {
	sum := sha256.Sum256(append([]byte(f.stem+version), payload...))
	return sum[:checksumSize]
}

// decode returns a line's payload. Its errors never quote the line, which may be
// a secret in the wrong place.
func (f form) decode(line []byte) ([]byte, error) {
	if len(line) > maxLine {
		return nil, fmt.Errorf("longer than the limit of %d bytes", maxLine)
	}
	line = bytes.Map(dropSpace, line)
	if f != identityForm && bytes.Contains(line, []byte(identityForm.stem)) {
		return nil, fmt.Errorf("this is a secret identity, where %s belongs: keep it private, and replace it if others have seen this file", f.what)
	}
	rest, ok := bytes.CutPrefix(line, []byte(f.stem))
	if !ok {
		for _, other := range []form{memberForm, directoryForm} {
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

type line struct {
	number int
	text   []byte // without its comment
}

// readLines returns the lines that have more than a comment. It stops at the
// first one past the limit.
func readLines(text []byte, limit int) ([]line, error) {
	all, err := textfile.Lines(text)
	if err != nil {
		return nil, fmt.Errorf("pki: %w", err)
	}
	var lines []line
	for number, text := range all {
		text, _, _ = bytes.Cut(text, []byte("#"))
		if !bytes.ContainsFunc(text, func(r rune) bool { return dropSpace(r) >= 0 }) {
			continue
		}
		if lines = append(lines, line{number, text}); len(lines) > limit {
			break
		}
	}
	return lines, nil
}

// parseLine gives a line's payload to build, which may keep it.
func parseLine[T any](l line, f form, build func([]byte) (*T, error)) (*T, error) {
	var v *T
	payload, err := f.decode(l.text)
	if err == nil {
		v, err = build(payload)
	}
	if err != nil {
		return nil, fmt.Errorf("pki: line %d: %w", l.number, err)
	}
	return v, nil
}

// parseOne reads a file of one line.
func parseOne[T any](text []byte, f form, build func([]byte) (*T, error)) (*T, error) {
	lines, err := readLines(text, 1)
	if err != nil {
		return nil, err
	}
	if len(lines) == 0 {
		return nil, fmt.Errorf("pki: the text is empty: want %s", f.what)
	}
	v, err := parseLine(lines[0], f, build)
	if err != nil || len(lines) == 1 {
		return v, err
	}
	// The second line's own fault says more, above all if it is a secret.
	if _, err := parseLine(lines[1], f, build); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("pki: line %d: a second key, where there should be one", lines[1].number)
}
