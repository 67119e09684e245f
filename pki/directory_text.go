package pki

import (
	"errors"
	"fmt"

	"github.com/ramson-project/ramson/internal/keytext"
	"github.com/ramson-project/ramson/internal/parallel"
	"github.com/ramson-project/ramson/kdf"
)

// ParseDirectory reads a directory file, and checks every member's keys and
// proof, on all cores. Its time grows linearly with the members.
//
// If the file has the check that [Directory.Text] writes, it must still start
// with the same members in the same order. More may follow them.
func ParseDirectory(text []byte) (*Directory, error) {
	var written check
	hidden := 0 // a line whose comment has what a directory starts with
	lines, err := keytext.Directory.Lines(text, 1+MaxMembers, func(line int, comment []byte) error {
		if keytext.Directory.In(comment) {
			hidden = line
		}
		return written.read(line, comment)
	})
	switch {
	case err != nil:
		return nil, err
	case len(lines) == 0 && hidden != 0:
		return nil, fmt.Errorf("pki: line %d: no directory in the text but in this comment: "+
			"if its lines were joined, as by a shell variable without quotes, copy it again with its line breaks", hidden)
	case len(lines) == 0:
		return nil, errors.New("pki: no directory in the text")
	case len(lines) > 1+MaxMembers:
		return nil, errTooMany
	}
	seed, err := keytext.ParseLine(lines[0], keytext.Directory, kdf.NewHashSeed)
	if err != nil {
		return nil, err
	}
	lines = lines[1:]
	members := make([]*Member, len(lines))
	err = parallel.For(0, len(lines), func(i int) (err error) {
		members[i], err = keytext.ParseLine(lines[i], keytext.Member, decodeMember)
		return err
	})
	if err != nil {
		return nil, err
	}
	d, err := newDirectory(members, seed, func(i int) string { return fmt.Sprintf("line %d", lines[i].Number) })
	if err != nil {
		return nil, err
	}
	if err := written.verify(members); err != nil {
		return nil, err
	}
	return d, nil
}

// Text returns the file that [ParseDirectory] reads, or nil for a nil or zero
// Directory. Comments give each member's ID, and a check of the members' count
// and order. It leaves out the digest, which means something only when computed
// from the keys.
func (d *Directory) Text() []byte {
	if d.Len() == 0 {
		return nil
	}
	text := fmt.Appendf(nil, "# Ramson directory of %d members, suite %v, %s\n", d.Len(), d.Suite(), checkText(d.members))
	text = append(keytext.Directory.Append(text, d.seed.Bytes()), '\n')
	for i, m := range d.members {
		text = fmt.Appendf(m.appendText(text), " # %d\n", i)
	}
	return text
}

// MarshalText returns [Directory.Text].
func (d Directory) MarshalText() ([]byte, error) { return d.Text(), nil }

// UnmarshalText is [ParseDirectory], except that empty text gives the zero Directory.
func (d *Directory) UnmarshalText(text []byte) error {
	return keytext.Unmarshal(d, text, ParseDirectory)
}
