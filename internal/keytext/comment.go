package keytext

import (
	"bytes"
	"errors"
	"regexp"
)

// Appending to a file that lacks its last newline puts the new entry in the last
// comment, where it would vanish. People also put entries in comments on purpose,
// but then after a space, a # or punctuation that introduces something.
const (
	entry = `(ramson-member-|ramson-secret-)v1:[0-9a-f]{64}`
	space = `\s\v\x{85}\pZ`
)

var (
	afterWord = regexp.MustCompile(`[\pL\pN][^` + space + "#:=([<\"'`]*" + entry)
	afterID   = regexp.MustCompile(`^[` + space + `]*[0-9]+[` + space + `\x{FEFF}]*` + entry)
)

// checkComment refuses a comment that has swallowed the next line. hasEntry says
// that the comment follows an entry, so that a number in it is an ID.
func checkComment(comment []byte, hasEntry bool) error {
	if !bytes.Contains(comment, []byte(version)) {
		return nil
	}
	found := afterWord.FindSubmatch(comment)
	if found == nil && hasEntry {
		found = afterID.FindSubmatch(comment)
	}
	switch {
	case found == nil:
		return nil
	case string(found[1]) == Identity.stem:
		return errors.New("a secret identity is joined to this line's comment: " + secretAdvice)
	}
	return errors.New(`a member is joined to this line's comment, as when a file lacks its last newline: ` +
		`start a new line at "ramson-member-", and put "# " before it if it is to be left out`)
}
