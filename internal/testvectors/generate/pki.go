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
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf"
)

func identities() (cases []tv.Identity) {
	secret := stream("identity").Bytes(pki.SecretSize)
	for _, suite := range suites {
		cases = append(cases, describeIdentity(tv.Valid(fmt.Sprint("one secret in suite ", suite)), suite, secret))
	}
	return append(cases, describeIdentity(tv.Valid("a secret of zeros"), 1, make([]byte, pki.SecretSize)))
}

// network returns some identities and their directory.
func network(name string, suite uint16, parties int) (ids []*pki.Identity, d *pki.Directory) {
	s := stream(name)
	var members []*pki.Member
	for range parties {
		id := must(pki.NewIdentity(onion.Suite(suite), s.Bytes(pki.SecretSize)))
		ids, members = append(ids, id), append(members, id.Public())
	}
	return ids, must(pki.NewDirectoryWithSeed(members, must(kdf.NewHashSeed(hashSeed(s)))))
}

// A textSet gathers the files for one parser.
type textSet struct {
	kind  string
	cases []tv.Text
}

func (s *textSet) add(c tv.Case, faultLine int, lines ...string) {
	c.Name = s.kind + ": " + c.Name
	v := tv.Text{Case: c, Type: s.kind, Text: strings.Join(lines, "\n"), FaultLine: faultLine}
	if !utf8.ValidString(v.Text) || strings.Contains(v.Text, "\x00") {
		v.Text, v.Bytes = "", []byte(v.Text)
	}
	if c.IsValid() {
		var err error
		if v.Lines, v.Digest, err = parse(v); err != nil {
			panic(err)
		}
	}
	s.cases = append(s.cases, v)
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

func identityTexts(ids []*pki.Identity) []tv.Text {
	s, line := textSet{kind: "identity"}, string(ids[0].SecretText())
	prefix, digits := line[:len(reference.SecretPrefix)], line[len(reference.SecretPrefix):]
	s.add(tv.Valid("no final newline"), 0, line)
	s.add(tv.Valid("a mark, CRLF, comments and blank lines"), 0, "\uFEFF# mine\r\n\r\n"+line+" # keep\r\n")
	s.add(tv.Valid("CR"), 0, "# mine\r"+line+"\r")
	s.add(tv.Valid("stray spaces"), 0, " \t"+prefix+" "+digits[:9]+"\u00a0\u200b"+digits[9:]+" ")
	s.add(tv.Valid("UTF-16LE with a mark"), 0, toUTF16("\uFEFF"+line+" # \U0001F9C5\r\n", binary.LittleEndian))
	s.add(tv.Valid("UTF-16BE without a mark"), 0, toUTF16(line, binary.BigEndian))
	s.add(tv.Invalid("UTF-16 with an odd length", "bad encoding"), 0, toUTF16("\uFEFF"+line, binary.LittleEndian)+"\n")
	s.add(tv.Invalid("a zero byte in a comment", "bad encoding"), 0, line+" # \x00")
	s.add(tv.Invalid("only a comment", "empty"), 0, "# nothing\n")
	s.add(tv.Invalid("a member", "wrong prefix"), 1, ids[0].Public().String())
	s.add(tv.Invalid("version 2", "wrong prefix"), 1, reference.Line("ramson-secret-v2:", unhex(digits[:len(digits)-8])))
	s.add(tv.Invalid("upper-case digits", "bad hex"), 1, prefix+strings.ToUpper(digits))
	s.add(tv.Invalid("one digit more", "bad hex"), 1, line+"0")
	s.add(tv.Invalid("cut short", "bad checksum"), 2, "", line[:len(line)-2])
	s.add(tv.Invalid("a changed digit", "bad checksum"), 1, prefix+"0002"+digits[4:])
	s.add(tv.Invalid("suite 4", "unknown suite"), 1, reference.Line(prefix, append([]byte{0, 4}, little(1)...)))
	s.add(tv.Invalid("a secret of 31 bytes", "wrong length"), 1, reference.Line(prefix, append([]byte{0, 1}, little(1)[1:]...)))
	s.add(tv.Invalid("two identities", "second line"), 2, line, string(ids[1].SecretText()))
	return s.cases
}

// member returns a line in suite 1 whose proof holds, whatever its onion key.
func member(onionKey []byte, key *prf.PrivateKey) string {
	proof := must(key.Prove(append([]byte{0, 1}, onionKey...)))
	return reference.Member{Suite: 1, OnionKey: onionKey, PRFKey: key.Public().Bytes(), Proof: proof}.Line()
}

func memberTexts(ids []*pki.Identity) []tv.Text {
	s, line := textSet{kind: "member"}, ids[0].Public().String()
	good := must(reference.ParseMember([]byte(line)))
	changed := func(change func(*reference.Member)) string {
		m := good
		change(&m)
		return m.Line()
	}
	xwing, _ := network("texts", 3, 1)
	s.add(tv.Valid("suite 1"), 0, line, "")
	s.add(tv.Valid("suite 3"), 0, xwing[0].Public().String(), "")
	s.add(tv.Invalid("a secret", "wrong prefix"), 1, string(ids[0].SecretText()))
	s.add(tv.Invalid("suite 0", "unknown suite"), 1, changed(func(m *reference.Member) { m.Suite = 0 }))
	s.add(tv.Invalid("no proof", "wrong length"), 1, changed(func(m *reference.Member) { m.Proof = nil }))
	s.add(tv.Invalid("moved to another suite", "bad proof"), 1, changed(func(m *reference.Member) { m.Suite = 2 }))
	s.add(tv.Invalid("another party's onion key", "bad proof"), 1, changed(func(m *reference.Member) { m.OnionKey = ids[1].OnionKey().Public().Bytes() }))
	s.add(tv.Invalid("an onion key of low order, with a good proof", "low order"), 1, member(little(1), ids[0].PRFKey()))
	s.add(tv.Invalid("a second encoding of the onion key, with a good proof", "not canonical"), 1, member(flip(good.OnionKey, 31, 0x80), ids[0].PRFKey()))
	s.add(tv.Invalid("the neutral PRF key, with a proof that holds", "neutral point"), 1, changed(func(m *reference.Member) {
		m.PRFKey, m.Proof = little(1), slices.Concat(little(1), little(0))
	}))
	return s.cases
}

func directoryTexts(ids []*pki.Identity, d *pki.Directory) []tv.Text {
	s, lines := textSet{kind: "directory"}, directoryLines(d)
	head, first, second := lines[0], lines[1], lines[2]
	chacha, other := network("texts", 2, 1)
	spare := ids[2].OnionKey().Public().Bytes()
	negated := must(prf.NewPrivateKey(negate(ids[0].PRFKey().Bytes())))
	// Without the check of the members, which a reader must not require.
	s.add(tv.Valid("as Ramson writes it"), 0, regexp.MustCompile(`, ramson-check-v1:.*`).ReplaceAllString(string(d.Text()), ""))
	s.add(tv.Valid("the same members in another order"), 0, head, lines[3], first, second)
	s.add(tv.Valid("one member, in suite 2"), 0, directoryLines(other)...)
	s.add(tv.Invalid("no members", "no members"), 0, head)
	s.add(tv.Invalid("no first line", "wrong prefix"), 1, first, second)
	s.add(tv.Invalid("a secret among the members", "wrong prefix"), 3, head, first, string(ids[1].SecretText()))
	s.add(tv.Invalid("a damaged member", "bad checksum"), 4, head, first, "# next", second[:len(second)-2])
	s.add(tv.Invalid("a hash seed of zeros", "zero multiplier"), 1, reference.Line(reference.DirectoryPrefix, make([]byte, 64)), first)
	s.add(tv.Invalid("two suites", "mixed suites"), 3, head, first, chacha[0].Public().String())
	s.add(tv.Invalid("an onion key twice", "repeated key"), 3, head, first, member(ids[0].OnionKey().Public().Bytes(), ids[1].PRFKey()))
	s.add(tv.Invalid("a PRF key twice", "repeated key"), 3, head, first, member(spare, ids[0].PRFKey()))
	s.add(tv.Invalid("a PRF key and its negative", "repeated key"), 3, head, first, member(spare, negated))
	return s.cases
}
