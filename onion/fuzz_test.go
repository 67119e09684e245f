package onion_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
	"github.com/ramson-project/ramson/onion"
)

// A fuzzHop is one party, in the library and in the reference. All of it is
// fixed, so that an onion in the corpus is as valid in one process as in the next.
type fuzzHop struct {
	params onion.Params
	key    *onion.PrivateKey
	shape  reference.Params
	relay  *reference.Relay
	hop    reference.Hop
}

// fuzzNewHop takes any numbers, and folds them into small valid Params.
func fuzzNewHop(t testing.TB, suite, maxHops, nonceSize, messageSize uint8) fuzzHop {
	h := fuzzHop{shape: reference.Params{
		Suite: uint16(1 + suite%3), MaxHops: int(1 + maxHops%4), NonceSize: int(nonceSize), MessageSize: int(messageSize),
	}}
	h.params = onion.Params{Suite: onion.Suite(h.shape.Suite), MaxHops: h.shape.MaxHops, NonceSize: h.shape.NonceSize, MessageSize: h.shape.MessageSize}
	secret := bytes.Repeat([]byte{7}, 32)
	var err error
	h.key, err = onion.NewPrivateKey(h.params.Suite, secret)
	require.NoError(t, err)
	h.relay, err = reference.NewRelay(h.shape, secret)
	require.NoError(t, err)
	h.hop = reference.Hop{ID: 5, PublicKey: h.relay.PublicKey(), Context: []byte("round"), Seed: bytes.Repeat([]byte{9}, 64)}
	return h
}

func (h fuzzHop) seal(plaintext []byte) []byte {
	enc, shared := reference.Encapsulate(h.shape.Suite, h.hop.PublicKey, h.hop.Seed)
	return reference.NewSealer(h.shape, enc, shared).Seal(h.hop.ID, h.hop.Context, plaintext)
}

// compare peels o with the reference, with ProcOnion, and with ProcBatch between
// two good onions. It returns the reference's verdict.
func (h fuzzHop) compare(t *testing.T, o []byte) error {
	before := bytes.Clone(o)
	want, verdict := h.relay.Peel(h.hop.ID, h.hop.Context, o)
	got, err := onion.ProcOnion(h.params, h.key, onion.PartyID(h.hop.ID), h.hop.Context, o)
	if verdict != nil {
		require.Equal(t, onion.ErrInvalid, err, "the reference says: %v", verdict)
		require.Zero(t, got)
	} else {
		require.NoError(t, err)
		require.Equal(t, onion.Kind(want.Kind), got.Kind)
		require.Equal(t, onion.PartyID(want.Next), got.Next)
		require.Equal(t, want.Tag, got.Tag)
		require.Equal(t, want.Onion, got.Onion)
		require.Equal(t, string(want.Nonce), string(got.Nonce))
		require.Equal(t, string(want.Message), string(got.Message))
	}

	good := h.seal(reference.Plaintext(h.shape, byte(onion.Dummy), 0, nil, nil))
	results, errs := onion.ProcBatch(h.params, h.key, onion.PartyID(h.hop.ID), h.hop.Context, [][]byte{good, o, good})
	require.Equal(t, []error{nil, err, nil}, errs)
	require.Equal(t, got, results[1])
	require.Equal(t, onion.Dummy, results[0].Kind)
	require.Equal(t, results[0], results[2])

	for _, b := range [][]byte{got.Onion, got.Nonce, got.Message} {
		clear(b[:cap(b)])
	}
	require.Equal(t, before, o, "the input was changed, or the result shares its memory")
	return verdict
}

// FuzzProcOnion gives a hop any bytes. With fit set they are cut or padded to an
// onion's size, since few mutations would get past the length check otherwise.
func FuzzProcOnion(f *testing.F) {
	for suite := range uint8(3) {
		h := fuzzNewHop(f, suite, 1, 4, 8)
		last := h.hop
		last.Seed = bytes.Repeat([]byte{10}, 64)
		relay := reference.Form(h.shape, byte(onion.Message), []byte("hi"), []reference.Hop{h.hop, last}, nil)
		for _, o := range [][]byte{
			nil, {0}, relay, relay[1:], slices.Concat(relay, []byte{0}),
			make([]byte, len(relay)), bytes.Repeat([]byte{0xff}, len(relay)),
			h.seal(reference.Plaintext(h.shape, byte(onion.Message), 2, []byte("n"), []byte("hi"))),
			h.seal(reference.Plaintext(h.shape, byte(onion.Dummy), 0, nil, nil)),
		} {
			f.Add(suite, uint8(1), uint8(4), uint8(8), false, o)
		}
		f.Add(suite, uint8(0), uint8(0), uint8(0), true, []byte{1})
	}
	f.Fuzz(func(t *testing.T, suite, maxHops, nonceSize, messageSize uint8, fit bool, o []byte) {
		h := fuzzNewHop(t, suite, maxHops, nonceSize, messageSize)
		if fit {
			o = fuzzFit(o, h.params.Size())
		}
		h.compare(t, o)
	})
}

// FuzzProcOnionSealed is the hostile sender: any plaintext, under a valid seal.
func FuzzProcOnionSealed(f *testing.F) {
	for suite := range uint8(3) {
		for _, plaintext := range []string{
			"\x01\xff\xff\xff\xff\x02ab\x00\x00next", // relay
			"\x02\x00\x00\x00\x08\x04abcdfull msg",   // message and nonce fill their fields
			"\x02",                                   // empty message
			"\x03",                                   // dummy
			"\x00", "\x04",                           // unknown kinds
			"\x02\x00\x00\x00\x09", "\x02\x80\x00\x00\x00", "\x02\xff\xff\xff\xff", // message too long
			"\x01\x00\x00\x00\x00\x05", "\x01\x00\x00\x00\x00\xff", // nonce too long
			"\x01\x00\x00\x00\x00\x01ab",                 // after the nonce
			"\x02\x00\x00\x00\x01\x00\x00\x00\x00\x00ab", // after the message
			"\x03\x00\x00\x00\x01",                       // a dummy's value
			"\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00a",  // a dummy's message
		} {
			f.Add(suite, uint8(1), uint8(4), uint8(8), []byte(plaintext))
		}
		f.Add(suite, uint8(0), uint8(0), uint8(0), []byte{1})
		f.Add(suite, uint8(3), uint8(255), uint8(255), []byte{2, 0, 0, 0, 255, 255})
	}
	f.Fuzz(func(t *testing.T, suite, maxHops, nonceSize, messageSize uint8, plaintext []byte) {
		h := fuzzNewHop(t, suite, maxHops, nonceSize, messageSize)
		if verdict := h.compare(t, h.seal(fuzzFit(plaintext, h.relay.PlaintextSize()))); verdict != nil {
			require.NotContains(t, []string{"wrong length", "bad enc", "bad tag"}, verdict.Error(), "the seal must hold")
		}
	})
}

func fuzzFit(b []byte, size int) []byte {
	fitted := make([]byte, size)
	copy(fitted, b)
	return fitted
}
