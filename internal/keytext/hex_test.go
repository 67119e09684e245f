package keytext

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHexAgainstTheStandardLibrary(t *testing.T) {
	for c := range 256 {
		assert.Equal(t, hex.EncodeToString([]byte{byte(c)}), string(appendHex(nil, []byte{byte(c)})))
		for _, text := range [][]byte{{byte(c), '7'}, {'e', byte(c)}} {
			want, err := hex.DecodeString(string(text))
			got, ok := decodeHex(text)
			require.Equal(t, err == nil && (c < 'A' || c > 'F'), ok, "%q", text)
			if ok {
				assert.Equal(t, want, got)
			}
		}
	}
}
