package onion_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/onion"
)

func TestAnyChangedByteIsInvalidAtThatHop(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 3, NonceSize: 4, MessageSize: 16}, 3)
		layers, err := onion.FormLayers(r.p, []byte("hello"), r.path)
		require.NoError(t, err)
		step := 1
		if testing.Short() && s == onion.XWingAES256GCM {
			step = 17
		}
		for hop, good := range layers {
			var spoiled [][]byte
			for i := 0; i < len(good); i += step {
				o := bytes.Clone(good)
				o[i] ^= 1 << (i % 8) // in byte 31, the top bit, which X25519 itself ignores
				spoiled = append(spoiled, o)
			}
			results, errs := r.batch(hop, spoiled)
			for i := range spoiled {
				require.Same(t, onion.ErrInvalid, errs[i], "hop %d, byte %d", hop, i*step)
				require.Zero(t, results[i])
			}
		}
	})
}

func TestWrongPartyContextKeyOrParams(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 2, NonceSize: 4, MessageSize: 16}, 2)
		layers, err := onion.FormLayers(r.p, nil, r.path)
		require.NoError(t, err)
		sameSize := onion.Params{Suite: s, MaxHops: 2, NonceSize: 5, MessageSize: 14}
		require.Equal(t, r.p.Size(), sameSize.Size())
		for i, o := range layers {
			id, context, key := r.path[i].ID, r.path[i].Context, r.keys[i]
			check := func(_ onion.Result, err error) { require.Same(t, onion.ErrInvalid, err) }
			check(onion.ProcOnion(r.p, key, id+1, context, o))
			check(onion.ProcOnion(r.p, key, id, nil, o))
			check(onion.ProcOnion(r.p, key, id, append(bytes.Clone(context), 0), o))
			check(onion.ProcOnion(r.p, r.keys[1-i], id, context, o))
			check(onion.ProcOnion(sameSize, key, id, context, o))
			for _, n := range []int{0, 1, 31, 32, 48, len(o) - 1, len(o) + 1, 2 * len(o)} {
				check(r.proc(i, slices.Concat(o, o)[:n]))
			}
		}
	})
}

func TestUnusableKeyIsNotABadOnion(t *testing.T) {
	p := onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1}
	_, other, err := onion.Gen(onion.XWingAES256GCM)
	require.NoError(t, err)
	for _, key := range []*onion.PrivateKey{nil, {}, other} {
		_, errs := onion.ProcBatch(p, key, 0, nil, [][]byte{nil, make([]byte, p.Size())})
		require.Len(t, errs, 2)
		for _, err := range errs {
			require.ErrorContains(t, err, "private key is")
		}
	}
}

func TestBadOnionsLeaveTheirNeighboursAlone(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 1, MessageSize: 8}, 1)
		requests := make([]onion.Request, 200)
		for i := range requests {
			requests[i] = onion.Request{Path: r.path, Message: fmt.Append(nil, i)}
		}
		onions, err := onion.FormBatch(r.p, requests)
		require.NoError(t, err)
		for i := 1; i < len(onions); i += 3 {
			switch i % 4 {
			case 0:
				onions[i] = nil
			case 1:
				clear(onions[i][:32]) // low order: a zero in the batch's shared inversion
			case 2:
				onions[i][len(onions[i])-1]++
			case 3:
				onions[i] = onions[i][1:]
			}
		}
		for _, n := range []int{0, 1, 2, 3, 8, 9, 16, 17, 200} {
			results, errs := r.batch(0, onions[:n])
			require.Len(t, results, n)
			require.Len(t, errs, n)
			for i := range n {
				if i%3 == 1 {
					require.ErrorIs(t, errs[i], onion.ErrInvalid)
				} else {
					require.NoError(t, errs[i])
					require.Equal(t, requests[i].Message, results[i].Message)
				}
			}
		}
	})
}

func TestMalformedPlaintextUnderAValidSeal(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 2, NonceSize: 2, MessageSize: 9}, 1)
		relay := r.reference(t, 0)
		for _, c := range []struct {
			name  string
			start []byte // the rest is zeros
			valid bool
		}{
			{"full message and nonce", []byte{2, 0, 0, 0, 9, 2, 7, 7, 1, 2, 3, 4, 5, 6, 7, 8, 9}, true},
			{"dummy", []byte{3}, true},
			{"relay", []byte{1, 255, 255, 255, 255}, true},
			{"kind 0", []byte{0}, false},
			{"kind 4", []byte{4}, false},
			{"nonce past its field", []byte{1, 0, 0, 0, 0, 3}, false},
			{"nonce far past its field", []byte{2, 0, 0, 0, 0, 255}, false},
			{"nonce padding", []byte{1, 0, 0, 0, 0, 1, 7, 7}, false},
			{"message past its field", []byte{2, 0, 0, 0, 10}, false},
			{"message length negative as int32", []byte{2, 255, 255, 255, 255}, false},
			{"message padding, first byte", []byte{2, 0, 0, 0, 1, 0, 0, 0, 7, 7}, false},
			{"message padding, last byte", []byte{0: 2, 16: 1}, false},
			{"dummy with a value", []byte{3, 0, 0, 0, 1}, false},
			{"dummy with a message", []byte{0: 3, 16: 1}, false},
		} {
			plain := make([]byte, relay.PlaintextSize())
			copy(plain, c.start)
			o, err := relay.Seal(uint32(r.path[0].ID), r.path[0].Context, plain)
			require.NoError(t, err)
			got, err := r.proc(0, o)
			if c.valid {
				require.NoError(t, err, c.name)
			} else {
				require.Same(t, onion.ErrInvalid, err, c.name)
				require.Zero(t, got)
			}
		}
	})
}

// scribble overwrites all the memory that b can reach, as append might.
func scribble(b []byte) {
	b = b[:cap(b)]
	for i := range b {
		b[i] = 0xaa
	}
}

func TestNothingSharesMemory(t *testing.T) {
	eachSuite(t, func(t *testing.T, s onion.Suite) {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 2, NonceSize: 8, MessageSize: 8}, 2)
		// Inputs are cut from one buffer, so that a write past any of them shows.
		arena := bytes.Repeat([]byte("0123456789"), 10)
		before := bytes.Clone(arena)
		msg := arena[:5]
		r.path[0].Nonce, r.path[0].Context = arena[10:13], arena[20:22]
		requests := slices.Repeat([]onion.Request{{Path: r.path, Message: msg}, {Path: r.path[:1], Message: msg}}, 5)

		layers, err := onion.FormLayers(r.p, msg, r.path)
		require.NoError(t, err)
		onions, err := onion.FormBatch(r.p, requests)
		require.NoError(t, err)
		joined := slices.Concat(onions...)
		inputs := make([][]byte, len(onions))
		for i := range inputs {
			inputs[i] = joined[i*r.p.Size():][:r.p.Size()]
		}
		results, errs := r.batch(0, inputs)
		require.Equal(t, make([]error, len(inputs)), errs)
		require.Equal(t, slices.Concat(onions...), joined)
		require.Equal(t, before, arena)

		all := slices.Concat([][]byte{arena, joined}, layers, onions)
		for _, res := range results {
			all = append(all, res.Nonce, res.Onion, res.Message)
		}
		var copies [][]byte
		for _, b := range all {
			copies = append(copies, bytes.Clone(b))
		}
		for i := range all {
			require.Equal(t, copies[i], all[i], "slice %d changed with an earlier one", i)
			scribble(all[i])
		}
	})
}
