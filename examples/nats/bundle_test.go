package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func onions(texts ...string) (all [][]byte) {
	for _, text := range texts {
		all = append(all, []byte(text))
	}
	return all
}

func TestInboxKeepsTwoRounds(t *testing.T) {
	in := inbox{onionSize: 2, capacity: 3}
	in.add(encodeBundle(2, onions("2a")))
	in.add(encodeBundle(3, onions("3a")))
	in.add(encodeBundle(1, onions("1a", "1b")))
	in.add(encodeBundle(1, onions("1c", "1d", "1e")))
	in.add(encodeBundle(1, nil))
	in.add(encodeBundle(2, onions("odd")))
	assert.Equal(t, onions("1a", "1b", "1c"), in.take())
	assert.Equal(t, refused{malformed: 2, early: 1, overrun: 2}, in.takeRefused())

	in.add(encodeBundle(1, onions("1f")))
	in.add(encodeBundle(3, onions("3b")))
	assert.Equal(t, onions("2a"), in.take())
	assert.Equal(t, onions("3b"), in.take())
	assert.Empty(t, in.take())
	assert.Equal(t, refused{late: 1}, in.takeRefused())
}

func FuzzInbox(f *testing.F) {
	f.Add([]byte{})
	f.Add([]byte("\xff\xff\xff\xffab"))
	f.Add(encodeBundle(2, onions("ab", "cd")))
	f.Fuzz(func(t *testing.T, bundle []byte) {
		in := inbox{onionSize: 2, capacity: 3}
		in.add(bundle)
		in.add(bundle)
		for range 2 {
			held := in.take()
			require.LessOrEqual(t, len(held), 3)
			for _, o := range held {
				require.Len(t, o, 2)
			}
		}
		require.Empty(t, in.take())
	})
}
