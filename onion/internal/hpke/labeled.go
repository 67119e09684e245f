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

// A labeledKey is a salt or a pseudorandom key for each context, with the suite_id
// that goes into its labels.
type labeledKey struct {
	suiteID string
	hmac    *hmacx16.Key
}

// An info is bytes that the contexts share, then up to two values of each one's own.
type info struct {
	shared        []byte
	first, second *values
}

// extract sets prk to LabeledExtract(k, label, ikm). A nil ikm is empty.
func (k labeledKey) extract(prk *values, label string, ikm *values) {
	prefix := k.appendLabel(make([]byte, 0, 32), label)
	k.hmac.Sum(prk, part{All: prefix, Each: ikm})
}

// expand starts each value of out with LabeledExpand(k, label, in, size), for a size
// of up to 32. That is HKDF's first block, T(1) (RFC 5869, section 2.3).
func (k labeledKey) expand(out *values, label string, in info, size int) {
	prefix := k.appendLabel(binary.BigEndian.AppendUint16(make([]byte, 0, 32), uint16(size)), label)
	counter := part{All: []byte{1}}
	k.hmac.Sum(out, part{All: prefix}, part{All: in.shared, Each: in.first}, part{Each: in.second}, counter)
}

// export sets the Export of each context to LabeledExpand(k, "sec", context, size).
func (k labeledKey) export(cs []Context, context []byte, size int) {
	prefix := k.appendLabel(binary.BigEndian.AppendUint16(make([]byte, 0, 32), uint16(size)), "sec")
	var block values
	var previous *values // T(0) is empty
	for i := 0; 32*i < size; i++ {
		counter := part{All: []byte{byte(i + 1)}}
		k.hmac.Sum(&block, part{Each: previous}, part{All: prefix}, part{All: context}, counter)
		for l := range cs {
			copy(cs[l].Export[32*i:], block[l][:])
		}
		previous = &block
	}
}

func (k labeledKey) appendLabel(b []byte, label string) []byte {
	return append(append(append(b, "HPKE-v1"...), k.suiteID...), label...)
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
