// Package leaktest looks for a secret in the ways that programs print values.
package leaktest

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
)

// Shows reports whether the first 12 bytes of secret appear when *v, or a
// struct that holds it, goes through fmt, slog or encoding/json.
func Shows[T any](v *T, secret []byte) bool {
	type holder struct {
		Pointer *T
		Value   T
		pointer *T // fmt calls no methods on these two
		value   T
	}
	h := holder{v, *v, v, *v}

	var out bytes.Buffer
	for _, arg := range []any{v, *v, h, &h, []*T{v}} {
		for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%x", "%d"} {
			fmt.Fprintf(&out, verb+"\n", arg)
		}
		slog.New(slog.NewTextHandler(&out, nil)).Info("", "v", arg)
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "v", arg)
		json.NewEncoder(&out).Encode(arg) // what cannot be encoded shows nothing
	}

	secret = secret[:12]
	decimal := strings.Trim(fmt.Sprint(secret), "[]")
	for _, form := range []string{
		string(secret),
		hex.EncodeToString(secret),
		base64.StdEncoding.EncodeToString(secret),
		base64.URLEncoding.EncodeToString(secret),
		decimal,
		strings.ReplaceAll(decimal, " ", ","),
		strings.Trim(strings.TrimPrefix(fmt.Sprintf("%#v", secret), "[]byte"), "{}"),
	} {
		if strings.Contains(out.String(), form) {
			return true
		}
	}
	return false
}
