// Package strictjson refuses JSON that a person and package json would read
// differently. That package matches keys in any case and keeps the last, so a
// reviewer could approve one value where another will run.
package strictjson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"
)

// Check returns an error if data is not JSON, or if an object in it, at any depth,
// has a key twice or again in another case.
func Check(data []byte) error { return CheckDepth(data, math.MaxInt) }

// CheckDepth is [Check] for the outer levels alone: 1 is the value itself.
func CheckDepth(data []byte, levels int) error {
	// This also limits the nesting, and with it the recursion.
	err := json.Unmarshal(data, new(json.RawMessage))
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber() // 1e999 is JSON too
	return checkValue(decoder, levels)
}

// checkValue reads one value. The input is valid, so no token can fail.
func checkValue(decoder *json.Decoder, levels int) error {
	opening, _ := decoder.Token()
	if opening != json.Delim('{') && opening != json.Delim('[') {
		return nil
	}
	seen := map[string]string{} // keys as written, by their folded form
	for decoder.More() {
		if opening == json.Delim('{') {
			token, _ := decoder.Token()
			key := token.(string)
			folded := strings.ToLower(strings.ToUpper(key)) // both, for the long s and the Kelvin sign
			earlier, repeated := seen[folded]
			if repeated && levels > 0 {
				return fmt.Errorf("the key %+.40q comes again as %+.40q", earlier, key)
			}
			seen[folded] = key
		}
		err := checkValue(decoder, levels-1)
		if err != nil {
			return err
		}
	}
	_, err := decoder.Token() // the closing bracket
	return err
}
