package hpke

import (
	"encoding/binary"
	"sync"

	"github.com/ramson-project/ramson/onion/internal/hmacx16"
)

// This file is RFC 9180's LabeledExtract and LabeledExpand, for a group of up to
// sixteen contexts at a time.

const lanes = hmacx16.Lanes

type (
	values = hmacx16.Values
	part   = hmacx16.Part
)

// group returns up to sixteen values from the start of s, and how many they are.
func group(s [][32]byte) (v values, n int) {
	n = copy(v[:], s)
	return v, n
}

func appendLabel(b []byte, id, label string) []byte {
	return append(append(append(b, "HPKE-v1"...), id...), label...)
}

// extract sets prk to LabeledExtract(salt, label, ikm). A nil ikm is empty.
func extract(prk *values, id string, salt *hmacx16.Key, label string, ikm *values) {
	salt.Sum(prk, part{All: appendLabel(make([]byte, 0, 32), id, label), Each: ikm})
}

// expand sets t to T(i) of LabeledExpand(prk, label, info, size), which is its
// i-th 32 bytes (RFC 5869, section 2.3). For i > 1, t must hold T(i − 1). If more
// is not nil, it ends the info.
func expand(t *values, i int, id string, prk *hmacx16.Key, label string, size int, info part, more *values) {
	var parts [5]part
	if i > 1 {
		parts[0].Each = t
	}
	parts[1].All = appendLabel(binary.BigEndian.AppendUint16(make([]byte, 0, 32), uint16(size)), id, label)
	parts[2], parts[3].Each, parts[4].All = info, more, []byte{byte(i)}
	prk.Sum(t, parts[:]...)
}

// noSalt[n−1] is the salt of an extraction that has none, for a group of n.
var noSalt = func() (keys [lanes]func() *hmacx16.Key) {
	for i := range keys {
		keys[i] = sync.OnceValue(func() *hmacx16.Key {
			key := new(hmacx16.Key)
			key.Set(new(values), i+1)
			return key
		})
	}
	return keys
}()
