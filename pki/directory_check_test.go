package pki

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// written returns the lines of a directory of three (a comment, the seed and
// the members), and the line of a fourth party.
func written() (lines []string, fourth string) {
	_, members := generate(4)
	text := must(NewDirectory(members[:3])).Text()
	return strings.Split(strings.TrimSpace(string(text)), "\n"), members[3].String()
}

func TestCheckCatchesChangedMembers(t *testing.T) {
	l, fourth := written()
	const fewer, other = "written with 3 members, but has 2", "other members in its first 3 places"
	for name, c := range map[string]struct {
		members []string
		cause   string
	}{
		"first lost":         {[]string{l[3], l[4]}, fewer},
		"middle lost":        {[]string{l[2], l[4]}, fewer},
		"last lost":          {[]string{l[2], l[3]}, fewer},
		"commented out":      {[]string{l[2], "# " + l[3], l[4]}, fewer},
		"swapped":            {[]string{l[2], l[4], l[3]}, other},
		"inserted":           {[]string{l[2], fourth, l[3], l[4]}, other},
		"last lost, one new": {[]string{l[2], l[3], fourth}, other},
	} {
		t.Run(name, func(t *testing.T) {
			lines := slices.Concat(l[:2], c.members)
			for _, text := range resaved(strings.Join(lines, "\n")) {
				assert.ErrorContains(t, errOf(ParseDirectory(text)), c.cause)
			}
			assert.ErrorContains(t, errOf(ParseDirectory([]byte(strings.Join(lines, "\n")))), "If that was meant, delete the comment on line 1")
			assert.NoError(t, errOf(ParseDirectory([]byte(strings.Join(lines[1:], "\n")))), "the advice works")
		})
	}
}

func TestCheckAllowsAppendedMembers(t *testing.T) {
	l, fourth := written()
	d := must(ParseDirectory([]byte(strings.Join(append(l, fourth), "\n"))))
	require.Equal(t, 4, d.Len())
	assert.Equal(t, fourth, d.Member(3).String())
	cut, _, _ := strings.Cut(string(d.Text()), fourth)
	assert.ErrorContains(t, errOf(ParseDirectory([]byte(cut))), "written with 4 members")
}

func TestAMemberAppendedToACommentIsSkippedAndTheErrorSuggestsThat(t *testing.T) {
	ids, members := generate(2)
	text := string(must(NewDirectory(members[:1])).Text())
	for _, comment := range []string{"# new members:", `# ask for "Bob"`, "# Bob "} {
		d := must(ParseDirectory([]byte(text + comment + members[1].String() + "\n")))
		assert.Equal(t, 1, d.Len())
		assert.ErrorContains(t, errOf(ids[1].ID(d)), "ends up in a comment")
	}
}

func TestFileWithoutACheckIsReadAsItStands(t *testing.T) {
	l, _ := written()
	text := strings.Join([]string{"# Ramson directory of 3 members, suite X25519AES128GCM", l[1], l[2], l[3]}, "\n")
	assert.Equal(t, 2, must(ParseDirectory([]byte(text))).Len())
}

func TestBadCheck(t *testing.T) {
	l, _ := written()
	for _, c := range [][2]string{
		{l[0][:len(l[0])-1], "line 1: the check of the members is damaged"},
		{strings.Replace(l[0], ":3:", ":0:", 1), "damaged"},
		{strings.Replace(l[0], ":3:", ":99999999999999999999:", 1), "damaged"},
		{strings.Replace(l[0], ":3:", ":9999999:", 1), "written with 9999999 members"},
		{l[0] + "\n" + l[0], "line 2: a second check"},
		{l[0] + l[0], "line 1: a second check"},
	} {
		assert.ErrorContains(t, errOf(ParseDirectory([]byte(c[0]+"\n"+strings.Join(l[1:], "\n")))), c[1])
	}
}

func TestJoinedLines(t *testing.T) {
	l, fourth := written()
	secret := string(must(Generate(aes)).SecretText())
	const swallowed = "a member is joined to this line's comment"
	for _, first := range []string{l[0], "# no check"} {
		file := first + "\n" + strings.Join(l[1:], "\n")
		for _, c := range [][2]string{
			{fourth, "line 5: " + swallowed},
			{" " + fourth, "line 5: " + swallowed},
			{"\uFEFF" + fourth, "line 5: " + swallowed},
			{", Zoë (ops)" + fourth, "line 5: " + swallowed},
			{"\n# the end." + fourth, "line 6: " + swallowed},
			{secret, "line 5: a secret identity is joined"},
			{"\n" + fourth + fourth, "line 6: several entries are joined on one line"},
			{"\n" + strings.Repeat(fourth+" ", 100), "line 6: several entries are joined on one line"},
		} {
			assert.ErrorContains(t, errOf(ParseDirectory([]byte(file+c[0]))), c[1])
		}
		for _, onPurpose := range []string{"\n#", "\n# ", "\n##", "\n# 3 ", "\n# left: ", " replaces ", " was:", ` old="`} {
			assert.Equal(t, 3, must(ParseDirectory([]byte(file+onPurpose+fourth))).Len(), onPurpose)
		}
	}
	assert.ErrorContains(t, errOf(ParseDirectory([]byte(l[1]+fourth))), "line 1: several entries are joined")
	assert.ErrorContains(t, errOf(ParseDirectory([]byte(strings.Join(l, " ")))), "line 1: no directory in the text but in this comment: if its lines were joined")
	assert.ErrorContains(t, errOf(ParseMember([]byte(l[2]+fourth))), "line 1: "+swallowed)
}
