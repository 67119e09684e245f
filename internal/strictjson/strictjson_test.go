package strictjson_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/strictjson"
)

var refused = map[string]string{
	`{"Hops":16,"Hops":2}`:                  `the key "Hops" comes again as "Hops"`,
	`{"Hops":16,"x":{},"HOPS":2}`:           `the key "Hops" comes again as "HOPS"`,
	`{"Hops":16,"\u0048ops":2}`:             `the key "Hops" comes again as "Hops"`,
	`{"Hops":16,"Hopſ":2}`:                  `the key "Hops" comes again as "Hop\u017f"`,
	`{"k":1,"\u212a":2}`:                    `the key "k" comes again as "\u212a"`,
	`{"":1,"":1}`:                           `the key "" comes again as ""`,
	"{\"\xff\":1,\"\\ud800\":2}":            `the key "\ufffd" comes again as "\ufffd"`,
	`[1,{"a":[[],{"b":null,"B":null}]}]`:    `the key "b" comes again as "B"`,
	`{"a":1e999,"b":{"c":"}","c":"{"}}`:     `the key "c" comes again as "c"`,
	`{"a":{"b":1},"c":[{"d":2}],"a":false}`: `the key "a" comes again as "a"`,
	``:                                      "unexpected end",
	`{"a":1`:                                "unexpected end",
	`{} {}`:                                 "after top-level value",
}

var accepted = []string{
	`null`, `1e999`, `"a"`, `{}`, `[]`, `["a","a"]`, `{"a":"a","b":"a"}`, `{"a":{"a":{"a":1}}}`, `[{"a":1},{"a":2}]`,
	`{"a":{"b":1},"b":2}`, `{"ß":1,"ss":2}`, `{"a_b":1,"ab":2,"a-b":3}`,
}

func TestCheck(t *testing.T) {
	for text, want := range refused {
		assert.ErrorContains(t, strictjson.Check([]byte(text)), want, text)
	}
	for _, text := range accepted {
		assert.NoError(t, strictjson.Check([]byte(text)), text)
	}
}

func TestCheckDepth(t *testing.T) {
	inner := []byte(`{"a":{"b":1,"B":2},"c":3}`)
	assert.NoError(t, strictjson.CheckDepth(inner, 1))
	assert.Error(t, strictjson.CheckDepth(inner, 2))
	assert.ErrorContains(t, strictjson.CheckDepth([]byte(`{"a":{"b":1,"B":2},"A":3}`), 1), `"A"`)
}

func TestLargeInputGetsAShortError(t *testing.T) {
	long := strings.Repeat("a", 1<<16)
	for _, text := range []string{fmt.Sprintf(`{%q:1,%q:2}`, long, strings.ToUpper(long)), strings.Repeat("[", 1<<20)} {
		err := strictjson.Check([]byte(text))
		require.Error(t, err)
		assert.Less(t, len(err.Error()), 120)
	}
}

// Package json matches keys as strings.EqualFold does.
func TestEveryCaseOfEveryLetterIsARepeat(t *testing.T) {
	for r := range unicode.MaxRune {
		if other := unicode.SimpleFold(r); other != r {
			require.Error(t, strictjson.Check(fmt.Appendf(nil, `{"%c":1,"%c":2}`, r, other)), "%U", r)
		}
	}
}

func FuzzCheck(f *testing.F) {
	for text := range refused {
		f.Add([]byte(text), "Hops", "HOPſ")
	}
	for _, text := range accepted {
		f.Add([]byte(text), "a", "b")
	}
	f.Fuzz(func(t *testing.T, value []byte, a, b string) {
		err := strictjson.Check(value)
		if !json.Valid(value) {
			require.Error(t, err)
			return
		}
		if strings.ContainsAny(a+b, "ıİ") {
			return // Check takes these for an i, and package json does not
		}
		// Two keys around the value add a fault just when they are equal in some case.
		quotedA, _ := json.Marshal(a)
		quotedB, _ := json.Marshal(b)
		object := fmt.Appendf(nil, `{%s:[%s],%s:0}`, quotedA, value, quotedB)
		bad := err != nil || strings.EqualFold(a, b) || !json.Valid(object)
		require.Equal(t, bad, strictjson.Check(object) != nil)
	})
}
