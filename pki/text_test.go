package pki

import (
	"bytes"
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/keytext"
	"github.com/ramson-project/ramson/internal/parallel"
	"github.com/ramson-project/ramson/onion"
)

// resaved returns a text as editors and clipboards leave it.
func resaved(text string) [][]byte {
	var all [][]byte
	for _, s := range []string{
		text,
		strings.TrimSpace(text),
		"\uFEFF" + strings.ReplaceAll(text+"\n", "\n", "\r\n"),
		"\n# a comment\n\n" + strings.ReplaceAll(text, "\n", "\n\n") + " # another\n\u200B\n",
		strings.NewReplacer("\n", " \n\t", ":", ":\u00A0").Replace("  " + text + "\n"),
	} {
		wide := []byte("\xff\xfe")
		for _, r := range strings.TrimPrefix(s, "\uFEFF") {
			wide = append(wide, byte(r), byte(r>>8))
		}
		all = append(all, []byte(s), wide)
	}
	return all
}

func TestTextFormsSurviveEditors(t *testing.T) {
	for _, suite := range []onion.Suite{aes, onion.X25519ChaCha20Poly1305, onion.XWingAES256GCM} {
		id := must(Generate(suite))
		d := must(NewDirectory([]*Member{id.Public(), must(Generate(suite)).Public()}))
		for _, text := range resaved(string(id.SecretText())) {
			assert.Equal(t, id.SecretText(), must(ParseIdentity(text)).SecretText())
		}
		for _, text := range resaved(id.Public().String()) {
			m := must(ParseMember(text))
			clear(text)
			assert.Equal(t, id.Public().String(), m.String())
		}
		for _, text := range resaved(string(d.Text())) {
			before := bytes.Clone(text)
			assert.Equal(t, d.Digest(), must(ParseDirectory(text)).Digest())
			assert.Equal(t, before, text)
		}
	}
}

func TestAnyChangedOrMissingCharacterIsCaught(t *testing.T) {
	id := must(Generate(aes))
	for text, parse := range map[string]func([]byte) error{
		string(id.SecretText()): func(b []byte) error { return errOf(ParseIdentity(b)) },
		id.Public().String():    func(b []byte) error { return errOf(ParseMember(b)) },
	} {
		for i := range text {
			for _, flip := range []byte{1, 2, 0x20} { // the last changes a letter's case
				changed := []byte(text)
				changed[i] ^= flip
				assert.ErrorContains(t, parse(changed), "line 1", "%s", changed)
			}
			assert.Error(t, parse([]byte(text[:i])))
		}
		assert.Error(t, parse([]byte(text+"0")))
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	ids, members := generate(2)
	secret, first, second := string(ids[1].SecretText()), members[0].String(), members[1].String()
	head := string(keytext.Directory.Append(nil, must(NewDirectory(members)).seed.Bytes()))
	member := func(parts ...[]byte) string { return string(keytext.Member.Append(nil, parts...)) }
	m := members[1]

	for _, c := range [][2]string{
		{secret, "line 5: this is a secret identity"},
		{`key = "` + secret + `"`, "line 5: this is a secret identity"},
		{second + secret, "line 5: this is a secret identity"},
		{strings.TrimPrefix(secret, "ramson-secret-v1:"), "line 5: not a public member"},
		{head, "line 5: this is a directory's first line"},
		{first, "line 5 repeats the onion key of line 4: either may be the copy"},
		{second[:len(second)-2], "line 5: damaged or cut short"},
		{second + " someone", "line 5: damaged: it has a character"},
		{strings.Replace(second, "v1", "v2", 1), "line 5: unknown version"},
		{strings.Repeat("a", 16<<10+1), "line 5: longer than the limit"},
		{member([]byte{0}), "line 5: too short"},
		{member(suiteBytes(9), m.onionKey.Bytes(), m.prfKey.Bytes(), m.proof), "line 5: onion: unknown Suite 9"},
		{member(suiteBytes(aes), make([]byte, 32), m.prfKey.Bytes(), m.proof), "low order"},
		{member(m.proofContext(), make([]byte, 32), m.proof), "line 5: prf: public key has a torsion part"},
		{"\x00", "not a text file"},
	} {
		_, err := ParseDirectory([]byte("# comment\n" + head + "\n\n" + first + "\n" + c[0]))
		require.ErrorContains(t, err, c[1])
		assert.NotContains(t, err.Error(), secret[25:35])
	}
	for text, cause := range map[string]string{"# nothing": "no directory", head: "no members", first: "line 1: this is a public member", secret: "secret identity"} {
		assert.ErrorContains(t, errOf(ParseDirectory([]byte(text))), cause)
	}
	for text, cause := range map[string]string{
		"":                    "empty",
		"\x00\x00":            "not a text file",
		secret:                "line 1: this is a secret identity",
		first + "\n" + secret: "line 2: this is a secret identity",
		first + "\n" + second: "line 2: a second key",
	} {
		assert.ErrorContains(t, errOf(ParseMember([]byte(text))), cause)
	}
	assert.ErrorContains(t, errOf(ParseIdentity([]byte(first))), "this is a public member, where a secret identity")
}

func TestTooManyLinesAreRefusedBeforeAnyIsChecked(t *testing.T) {
	if testing.Short() {
		t.Skip("reads four million lines")
	}
	assert.ErrorIs(t, errOf(ParseDirectory(bytes.Repeat([]byte("x\n"), MaxMembers+2))), errTooMany)
}

var mostMembers = flag.Int("members", 10_000, "the largest directory in BenchmarkParseDirectory")

func BenchmarkParseDirectory(b *testing.B) {
	members := make([]*Member, *mostMembers)
	parallel.For(0, len(members), func(i int) error {
		members[i] = must(Generate(aes)).Public()
		return nil
	})
	for n := 1000; n <= len(members); n *= 10 {
		text := must(NewDirectory(members[:n])).Text()
		b.Run(fmt.Sprint("members=", n), func(b *testing.B) {
			for b.Loop() {
				require.Equal(b, n, must(ParseDirectory(text)).Len())
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*n), "µs/member")
		})
	}
}
