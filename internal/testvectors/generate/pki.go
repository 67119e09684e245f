package main

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	tv "github.com/ramson-project/ramson/internal/testvectors"
	"github.com/ramson-project/ramson/internal/testvectors/reference"
)

func identities() (cases []tv.Identity) {
	add := func(name string, id reference.Identity) {
		cases = append(cases, tv.Identity{
			Case: tv.Valid(name), Suite: id.Suite, Secret: id.Secret,
			OnionPrivateKey: id.OnionPrivate, OnionPublicKey: id.OnionKey,
			PRFPrivateKey: id.PRFPrivate, PRFPublicKey: id.PRFKey, SecretLine: id.SecretLine(), MemberLine: id.Line(),
		})
	}
	for _, suite := range suites {
		add(fmt.Sprint("one secret in suite ", suite), reference.NewIdentity(suite, stream("identity").Bytes(32)))
	}
	add("a secret of zeros", reference.NewIdentity(1, make([]byte, 32)))
	return cases
}

// network returns some identities and their directory.
func network(name string, suite uint16, parties int) (ids []reference.Identity, d reference.Directory) {
	s := stream(name)
	for i := range parties {
		ids = append(ids, reference.NewIdentity(suite, s.Bytes(32)))
		d.Members = append(d.Members, ids[i].Member)
	}
	d.HashSeed = hashSeed(s)
	return ids, d
}

// A textKind is the parser that a file is for.
type textKind string

func (k textKind) file(c tv.Case, text string) tv.Text {
	c.Name = string(k) + ": " + c.Name
	if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
		return tv.Text{Case: c, Type: string(k), Bytes: []byte(text)}
	}
	return tv.Text{Case: c, Type: string(k), Text: text}
}

// good is a file that holds the given lines.
func (k textKind) good(name, text string, lines ...string) tv.Text {
	v := k.file(tv.Valid(name), text)
	v.Lines = lines
	if k == "directory" {
		v.Digest = must(reference.ParseDirectory(v.File())).Digest()
	}
	return v
}

func (k textKind) bad(name, reason string, faultLine int, lines ...string) tv.Text {
	v := k.file(tv.Invalid(name, reason), strings.Join(lines, "\n"))
	v.FaultLine = faultLine
	return v
}

func toUTF16(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func texts() []tv.Text {
	ids, d := network("texts", 1, 3)
	return slices.Concat(identityTexts(ids), memberTexts(ids), directoryTexts(ids, d))
}

func identityTexts(ids []reference.Identity) []tv.Text {
	k, line := textKind("identity"), ids[0].SecretLine()
	prefix, digits := line[:len(reference.SecretPrefix)], line[len(reference.SecretPrefix):]
	return []tv.Text{
		k.good("no final newline", line, line),
		k.good("a mark, CRLF, comments and blank lines", "\uFEFF# mine\r\n\r\n"+line+" # keep\r\n", line),
		k.good("CR", "# mine\r"+line+"\r", line),
		k.good("stray spaces", " \t"+prefix+" "+digits[:9]+"\u00a0\u200b"+digits[9:]+" ", line),
		k.good("UTF-16LE with a mark", toUTF16("\uFEFF"+line+" # \U0001F9C5\r\n", binary.LittleEndian), line),
		k.good("UTF-16BE without a mark", toUTF16(line, binary.BigEndian), line),
		k.bad("UTF-16 with an odd length", "bad encoding", 0, toUTF16("\uFEFF"+line, binary.LittleEndian)+"\n"),
		k.bad("a zero byte in a comment", "bad encoding", 0, line+" # \x00"),
		k.bad("only a comment", "empty", 0, "# nothing\n"),
		k.bad("a member", "wrong prefix", 1, ids[0].Line()),
		k.bad("version 2", "wrong prefix", 1, reference.Line("ramson-secret-v2:", unhex(digits[:len(digits)-8]))),
		k.bad("upper-case digits", "bad hex", 1, prefix+strings.ToUpper(digits)),
		k.bad("one digit more", "bad hex", 1, line+"0"),
		k.bad("cut short", "bad checksum", 2, "", line[:len(line)-2]),
		k.bad("a changed digit", "bad checksum", 1, prefix+"0002"+digits[4:]),
		k.bad("suite 4", "unknown suite", 1, reference.Line(prefix, append([]byte{0, 4}, little(1)...))),
		k.bad("a secret of 31 bytes", "wrong length", 1, reference.Line(prefix, flip(make([]byte, 2+31), 1, 1))),
		k.bad("two identities", "second line", 2, line, ids[1].SecretLine()),
	}
}

func memberTexts(ids []reference.Identity) []tv.Text {
	k, id := textKind("member"), ids[0]
	suite0, unproved, suite2, copied, neutral := id.Member, id.Member, id.Member, id.Member, id.Member
	suite0.Suite, unproved.Proof, suite2.Suite, copied.OnionKey = 0, nil, 2, ids[1].OnionKey
	neutral.PRFKey, neutral.Proof = little(1), slices.Concat(little(1), little(0))
	xwing, _ := network("texts", 3, 1)
	return []tv.Text{
		k.good("suite 1", id.Line()+"\n", id.Line()),
		k.good("suite 3", xwing[0].Line()+"\n", xwing[0].Line()),
		k.bad("a secret", "wrong prefix", 1, id.SecretLine()),
		k.bad("suite 0", "unknown suite", 1, suite0.Line()),
		k.bad("no proof", "wrong length", 1, unproved.Line()),
		k.bad("moved to another suite", "bad proof", 1, suite2.Line()),
		k.bad("another party's onion key", "bad proof", 1, copied.Line()),
		k.bad("an onion key of low order, with a good proof", "low order", 1, member(little(1), id.PRFPrivate)),
		k.bad("a second encoding of the onion key, with a good proof", "not canonical", 1,
			member(flip(id.OnionKey, 31, 0x80), id.PRFPrivate)),
		k.bad("the neutral PRF key, with a proof that holds", "neutral point", 1, neutral.Line()),
	}
}

func member(onionKey, prfKey []byte) string { return reference.NewMember(1, onionKey, prfKey).Line() }

func directoryTexts(ids []reference.Identity, d reference.Directory) []tv.Text {
	k, lines := textKind("directory"), d.Lines()
	head, first, second, spare := lines[0], lines[1], lines[2], ids[2].OnionKey
	reordered := []string{head, lines[3], first, second}
	chacha, other := network("texts", 2, 1)
	// Without the check of the members, which a reader must not require.
	written := regexp.MustCompile(`, ramson-check-v1:.*`).ReplaceAllString(string(directory(lines).Text()), "")
	zeros := reference.Line(reference.DirectoryPrefix, make([]byte, 64))
	return []tv.Text{
		k.good("as Ramson writes it", written, lines...),
		k.good("the same members in another order", strings.Join(reordered, "\n"), reordered...),
		k.good("one member, in suite 2", strings.Join(other.Lines(), "\n"), other.Lines()...),
		k.bad("no members", "no members", 0, head),
		k.bad("no first line", "wrong prefix", 1, first, second),
		k.bad("a secret among the members", "wrong prefix", 3, head, first, ids[1].SecretLine()),
		k.bad("a damaged member", "bad checksum", 4, head, first, "# next", second[:len(second)-2]),
		k.bad("a hash seed of zeros", "zero multiplier", 1, zeros, first),
		k.bad("two suites", "mixed suites", 3, head, first, chacha[0].Line()),
		k.bad("an onion key twice", "repeated key", 3, head, first, member(ids[0].OnionKey, ids[1].PRFPrivate)),
		k.bad("a PRF key twice", "repeated key", 3, head, first, member(spare, ids[0].PRFPrivate)),
		k.bad("a PRF key and its negative", "repeated key", 3, head, first, member(spare, negate(ids[0].PRFPrivate))),
	}
}
