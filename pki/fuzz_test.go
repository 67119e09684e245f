package pki_test

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
	"github.com/ramson-project/ramson/prf"
)

// Each target knows exactly which files must parse. The reference reads the
// text, and a member is valid only if it is one of fuzzIdentities, since a fuzzer
// cannot forge a proof or find a second encoding of one.

var fuzzIdentities = sync.OnceValue(func() (ids []reference.Identity) {
	for i, suite := range []uint16{1, 1, 1, 2, 3} {
		ids = append(ids, reference.NewIdentity(suite, bytes.Repeat([]byte{byte(0xa1 + i)}, pki.SecretSize)))
	}
	return ids
})

func fuzzKnown(payload []byte) (reference.Member, bool) {
	line := reference.Line(reference.MemberPrefix, payload)
	for _, id := range fuzzIdentities() {
		if id.Line() == line {
			return id.Member, true
		}
	}
	return reference.Member{}, false
}

var (
	fuzzLine   = regexp.MustCompile(`ramson-[a-z]+-v1:(?:[0-9a-f]{2}){4,}`)
	fuzzDigits = regexp.MustCompile(`[0-9a-f]{12}`)
)

// fuzzParser runs check on good and damaged copies of the files, and on what the
// fuzzer makes of them. With mend set, it first puts each checksum right, so that
// mutations reach the keys.
func fuzzParser(f *testing.F, files []string, check func(t *testing.T, text []byte) error) {
	id := fuzzIdentities()[0]
	files = append(files, "", id.SecretLine(), id.Line(), reference.Line(reference.MemberPrefix, nil), reference.Line(reference.SecretPrefix, nil))
	first := files[0]
	for _, file := range append(files,
		"\uFEFF# comment\r\n\r\n"+strings.ReplaceAll(first, "\n", "\r\n")+" # more",
		strings.ReplaceAll(first, "0", " 0\t\u00a0\u200b"),
		"\xff\xfe"+strings.Join(strings.Split(first, ""), "\x00")+"\x00",
		strings.ReplaceAll(first, "v1:", "v2:"),
		strings.ReplaceAll(first, "v1:0001", "v1:0002"),
		strings.ToUpper(first),
		first[:len(first)-1], first[:len(first)-2], first+"00", first+"\n"+first, first+"\n"+id.SecretLine(),
	) {
		f.Add([]byte(file), false)
		f.Add([]byte(file), true)
	}
	f.Fuzz(func(t *testing.T, text []byte, mend bool) {
		if mend {
			text = fuzzLine.ReplaceAllFunc(text, func(line []byte) []byte {
				prefix, digits, _ := strings.Cut(string(line), ":")
				payload, _ := hex.DecodeString(digits[:len(digits)-8])
				return []byte(reference.Line(prefix+":", payload))
			})
		}
		before := bytes.Clone(text)
		if err := check(t, text); err != nil {
			require.NotRegexp(t, fuzzDigits, err.Error(), "an error must not quote a line")
			require.Less(t, len(err.Error()), 300)
		}
		require.Equal(t, before, text)
	})
}

func FuzzParseIdentity(f *testing.F) {
	var files []string
	for _, id := range fuzzIdentities() {
		files = append(files, id.SecretLine())
	}
	fuzzParser(f, files, func(t *testing.T, text []byte) error {
		id, err := pki.ParseIdentity(text)
		payload, _ := reference.OnePayload(reference.SecretPrefix, text)
		if len(payload) != 2+pki.SecretSize || payload[0] != 0 || payload[1] < 1 || payload[1] > 3 {
			require.Error(t, err)
			require.Nil(t, id)
			return err
		}
		require.NoError(t, err)
		require.Equal(t, reference.Line(reference.SecretPrefix, payload), string(id.SecretText()))
		_, err = pki.ParseMember([]byte(id.Public().String()))
		require.NoError(t, err, "every identity has a valid member")
		_, err = pki.ParseMember(text)
		require.ErrorContains(t, err, "secret")
		return err
	})
}

func FuzzParseMember(f *testing.F) {
	var files []string
	for _, id := range fuzzIdentities() {
		files = append(files, id.Line())
	}
	fuzzParser(f, files, func(t *testing.T, text []byte) error {
		m, err := pki.ParseMember(text)
		payload, _ := reference.OnePayload(reference.MemberPrefix, text)
		want, ok := fuzzKnown(payload)
		if !ok {
			require.Error(t, err)
			require.Nil(t, m)
			return err
		}
		require.NoError(t, err)
		require.Equal(t, want.Line(), m.String())
		return nil
	})
}

func FuzzParseDirectory(f *testing.F) {
	var files []string
	for _, members := range [][]int{{0, 1}, {2, 1, 0}, {3}, {4}, {}, {0, 0}, {0, 3}} {
		lines := []string{reference.Line(reference.DirectoryPrefix, bytes.Repeat([]byte{0x7f}, 64))}
		for _, i := range members {
			lines = append(lines, fuzzIdentities()[i].Line())
		}
		files = append(files, strings.Join(lines, "\n"))
	}
	d, err := pki.ParseDirectory([]byte(files[0]))
	require.NoError(f, err)
	checked, third := string(d.Text()), fuzzIdentities()[2].Line()
	lines := strings.SplitAfter(checked, "\n")
	files = append(files, checked, checked+third, checked+lines[0], lines[0]+files[1],
		strings.Join(lines[:3], ""), strings.Replace(checked, ":2:", ":02:", 1), checked+"# "+third)
	for _, glue := range []string{"", " ", "\uFEFF", " was ", " was:", " (me)"} {
		files = append(files, strings.TrimSpace(checked)+glue+third)
	}
	for _, seed := range [][]byte{make([]byte, 64), bytes.Repeat([]byte{0xff}, 64), {1}} {
		files = append(files, reference.Line(reference.DirectoryPrefix, seed)+"\n"+fuzzIdentities()[0].Line())
	}
	fuzzParser(f, files, func(t *testing.T, text []byte) error {
		d, err := pki.ParseDirectory(text)
		want, ok := fuzzDirectory(text)
		if !ok {
			require.Error(t, err)
			require.Nil(t, d)
			return err
		}
		require.NoError(t, err)
		require.Equal(t, [32]byte(want.Digest()), d.Digest())
		require.Equal(t, len(want.Members), d.Len())
		for i, m := range want.Members {
			require.Equal(t, m.Line(), d.Member(onion.PartyID(i)).String())
		}
		again, ok := fuzzDirectory(d.Text())
		require.True(t, ok)
		require.Equal(t, want, again)
		return nil
	})
}

func fuzzDirectory(text []byte) (d reference.Directory, ok bool) {
	payloads, err := reference.Payloads(reference.DirectoryPrefix, reference.MemberPrefix, text)
	if err != nil {
		return d, false
	}
	d.HashSeed = payloads[0]
	for _, payload := range payloads[1:] {
		m, ok := fuzzKnown(payload)
		if !ok {
			return d, false
		}
		d.Members = append(d.Members, m)
	}
	return d, d.Check() == nil
}

// FuzzUnmarshalKeys covers the three public values whose text is a line of their own.
func FuzzUnmarshalKeys(f *testing.F) {
	id := fuzzIdentities()[0]
	const onionKey, prfKey, hashSeed = "ramson-onionkey-v1:", "ramson-prfkey-v1:", "ramson-hashseed-v1:"
	files := []string{
		reference.Line(onionKey, append([]byte{0, 1}, id.Member.OnionKey...)),
		reference.Line(prfKey, id.Member.PRFKey),
		reference.Line(hashSeed, bytes.Repeat([]byte{0x7f}, 64)),
	}
	fuzzParser(f, files, func(t *testing.T, text []byte) (err error) {
		for prefix, c := range map[string]struct {
			value interface {
				encoding.TextMarshaler
				encoding.TextUnmarshaler
			}
			valid func(b []byte) bool
		}{
			onionKey: {new(onion.PublicKey), func(b []byte) bool {
				return len(b) >= 2 && accepted(onion.NewPublicKey(onion.Suite(b[0])<<8|onion.Suite(b[1]), b[2:]))
			}},
			prfKey:   {new(prf.PublicKey), func(b []byte) bool { return accepted(prf.NewPublicKey(b)) }},
			hashSeed: {new(kdf.HashSeed), func(b []byte) bool { return accepted(kdf.NewHashSeed(b)) }},
		} {
			var want string
			if payload, _ := reference.OnePayload(prefix, text); c.valid(payload) {
				want = reference.Line(prefix, payload)
			}
			refused := c.value.UnmarshalText(text)
			require.Equal(t, want == "" && len(text) > 0, refused != nil)
			got, marshalErr := c.value.MarshalText()
			require.NoError(t, marshalErr)
			require.Equal(t, want, string(got))
			if refused != nil && (err == nil || bytes.Contains(text, []byte(prefix))) {
				err = refused
			}
		}
		return err
	})
}

func accepted[T any](_ T, err error) bool { return err == nil }
