package pki

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
)

const checkPrefix = "ramson-check-v1:"

var checkFields = regexp.MustCompile(`^([1-9][0-9]{0,6}):([0-9a-f]{16})`)

// A check records how many members a file was written with, and their order.
// Losing a line would otherwise give each later member another's ID. It sits in
// a comment, which parsers that know nothing of it skip.
type check struct {
	line    int // 0 if the file has none
	members int
	sum     string
}

// orderSum catches accidents only. It is short, so that no one takes it for the
// digest.
func orderSum(members []*Member) string {
	h := sha256.New()
	h.Write([]byte(checkPrefix))
	for _, m := range members {
		h.Write(m.onionKey.Bytes())
		h.Write(m.prfKey.Bytes())
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8])
}

func checkText(members []*Member) string {
	return fmt.Sprintf("%s%d:%s", checkPrefix, len(members), orderSum(members))
}

// read takes the check from a comment, if it has one. The comment has no spaces.
func (c *check) read(line int, comment []byte) error {
	_, rest, ok := bytes.Cut(comment, []byte(checkPrefix))
	if !ok {
		return nil
	}
	if c.line != 0 || bytes.Contains(rest, []byte(checkPrefix)) {
		return fmt.Errorf("pki: line %d: a second check of the members: if you joined two directories, delete the later one's", line)
	}
	fields := checkFields.FindSubmatch(rest)
	if fields == nil {
		return fmt.Errorf("pki: line %d: the check of the members is damaged: get a good copy, or delete that comment to load the file unchecked", line)
	}
	members, _ := strconv.Atoi(string(fields[1])) // seven digits fit
	*c = check{line, members, string(fields[2])}
	return nil
}

// verify allows members after those that the check covers: they change no ID.
func (c *check) verify(members []*Member) error {
	var fault string
	switch {
	case c.line == 0:
		return nil
	case len(members) < c.members:
		fault = fmt.Sprintf("written with %d members, but has %d: a line is lost or commented out", c.members, len(members))
	case orderSum(members[:c.members]) != c.sum:
		fault = fmt.Sprintf("written with other members in its first %d places: a line is lost, moved, replaced or commented out", c.members)
	default:
		return nil
	}
	return fmt.Errorf("pki: line %d: the directory was %s. If that was meant, delete the comment on line %[1]d "+
		"and give every party the new file, in which IDs may have changed", c.line, fault)
}
