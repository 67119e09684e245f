package onion_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"encoding/xml"
	"flag"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

// Package pki tests the text of PublicKey, together with the other keys'.

func TestSuiteLoadsFromNameOrNumber(t *testing.T) {
	for text, want := range map[string]onion.Suite{
		`"X25519AES128GCM"`: 1, `"chacha"`: 2, `"X-Wing"`: 3, `"2"`: 2, `1`: 1, `3`: 3, `0`: 0, `9`: 9, `""`: 0, `null`: 7,
	} {
		p := onion.Params{Suite: 7}
		require.NoError(t, json.Unmarshal([]byte(`{"Suite": `+text+`}`), &p), text)
		assert.Equal(t, want, p.Suite, text)
	}
	for _, text := range []string{`"rot13"`, `-1`, `65536`, `1.5`, `true`, `{}`, `[1]`} {
		s := onion.Suite(7)
		assert.ErrorContains(t, json.Unmarshal([]byte(text), &s), "want aes, chacha or xwing", text)
		assert.EqualValues(t, 7, s)
	}

	var s onion.Suite
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.TextVar(&s, "suite", onion.X25519AES128GCM, "")
	require.NoError(t, flags.Parse([]string{"-suite", "xwing"}))
	assert.Equal(t, onion.XWingAES256GCM, s)
	assert.Equal(t, "X25519AES128GCM", flags.Lookup("suite").DefValue)
}

// A Suite that was stored as a plain number loads, known or not, and JSON and
// gob still store a field as one.
func TestSuiteIsCompatibleWithItsNumber(t *testing.T) {
	type plain struct{ Suite uint16 }
	for _, s := range []onion.Suite{0, 1, 2, 3, 9, 65535} {
		want := onion.Params{Suite: s}
		text, err := json.Marshal(want)
		require.NoError(t, err)
		assert.Equal(t, fmt.Sprintf(`{"Suite":%d,"MaxHops":0,"NonceSize":0,"MessageSize":0}`, s), string(text))

		keyed, err := json.Marshal(map[onion.Suite]bool{s: true})
		require.NoError(t, err)
		for _, text := range [][]byte{keyed, fmt.Appendf(nil, `{"%d":true}`, s)} {
			var m map[onion.Suite]bool
			require.NoError(t, json.Unmarshal(text, &m))
			assert.Equal(t, map[onion.Suite]bool{s: true}, m)
		}

		for _, v := range []any{plain{uint16(s)}, want} {
			var fromXML, fromGob onion.Params
			text, err := xml.Marshal(v)
			require.NoError(t, err)
			require.NoError(t, xml.Unmarshal(text, &fromXML))
			var b bytes.Buffer
			require.NoError(t, gob.NewEncoder(&b).Encode(v))
			require.NoError(t, gob.NewDecoder(&b).Decode(&fromGob))
			assert.Equal(t, []onion.Params{want, want}, []onion.Params{fromXML, fromGob})
		}
	}
}
