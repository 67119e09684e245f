package onion_test

import (
	"bytes"
	"crypto/ecdh"
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/onion"
)

// A device is as strict as hardware can be: it takes only canonical points on the curve.
type device struct {
	*ecdh.PrivateKey
	fault func() ([]byte, error) // if not nil, it answers the next call
}

func (d *device) ECDH(peer *ecdh.PublicKey) ([]byte, error) {
	if fault := d.fault; fault != nil {
		d.fault = nil
		return fault()
	}
	p := new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 255), big.NewInt(19))
	b := peer.Bytes()
	slices.Reverse(b)
	u := new(big.Int).SetBytes(b)
	v := new(big.Int).Add(u, big.NewInt(486662))
	v.Mul(v, u).Add(v, big.NewInt(1)).Mul(v, u)
	if u.Cmp(p) >= 0 || big.Jacobi(v, p) != 1 {
		return nil, errors.New("device: bad point")
	}
	return d.PrivateKey.ECDH(peer)
}

// onDevice moves the key of r's first hop to a device.
func (r route) onDevice(t *testing.T) (route, *device) {
	software, err := ecdh.X25519().NewPrivateKey(r.keys[0].Bytes())
	require.NoError(t, err)
	d := &device{PrivateKey: software}
	r.keys = slices.Clone(r.keys)
	r.keys[0], err = onion.NewExternalKey(r.p.Suite, d)
	require.NoError(t, err)
	return r, d
}

func TestAnExternalKeyPeelsAsASoftwareKeyDoes(t *testing.T) {
	for _, s := range suites[:2] {
		r := newRoute(t, onion.Params{Suite: s, MaxHops: 3, NonceSize: 4, MessageSize: 8}, 2)
		external, _ := r.onDevice(t)
		assert.Equal(t, r.keys[0].Public().Bytes(), external.keys[0].Public().Bytes())
		assert.Nil(t, external.keys[0].Bytes())
		assert.False(t, leaktest.Shows(external.keys[0], r.keys[0].Bytes()))

		onions, err := onion.FormBatch(r.p, slices.Repeat([]onion.Request{{Path: r.path, Message: []byte("hi")}}, 20))
		require.NoError(t, err)
		good := onions[0]
		ones := bytes.Repeat([]byte{0xff}, 30)
		encs := [][]byte{
			make([]byte, 32), append([]byte{1}, make([]byte, 31)...), // low order
			slices.Concat([]byte{0xed}, ones, []byte{0x7f}), slices.Concat([]byte{0xee}, ones, []byte{0xff}), // the same, unreduced
			append([]byte{2}, make([]byte, 31)...),          // on the twist
			slices.Concat([]byte{0xf6}, ones, []byte{0x7f}), // p + 9
			append(bytes.Clone(good[:31]), good[31]|0x80),
		}
		for range 20 {
			encs = append(encs, []byte(rand.Text() + rand.Text())[:32])
		}
		for _, enc := range encs {
			onions = append(onions, slices.Concat(enc, good[32:]))
		}
		onions = append(onions, nil, good[1:])

		want, wantErrs := r.batch(0, onions)
		got, errs := external.batch(0, onions)
		assert.Equal(t, want, got)
		assert.Equal(t, wantErrs, errs)
		assert.Equal(t, slices.Concat(make([]error, 20), slices.Repeat([]error{onion.ErrInvalid}, len(encs)+2)), errs)
	}
}

func TestADeviceFailureIsNoInvalidOnion(t *testing.T) {
	r, d := newRoute(t, onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1}, 1).onDevice(t)
	o, err := onion.FormDummy(r.p, r.path)
	require.NoError(t, err)
	unplugged := errors.New("unplugged")
	for _, c := range []struct {
		secret []byte
		err    error
	}{{err: unplugged}, {err: fmt.Errorf("remote: %w", onion.ErrInvalid)}, {secret: []byte{1}}, {secret: make([]byte, 32)}, {}} {
		d.fault = func() ([]byte, error) { return c.secret, c.err }
		results, errs := r.batch(0, [][]byte{o, o})
		assert.ErrorContains(t, errs[0], "external key failed")
		assert.NotErrorIs(t, errs[0], onion.ErrInvalid)
		assert.Equal(t, c.err == unplugged, errors.Is(errs[0], unplugged))
		assert.Zero(t, results[0])
		assert.NoError(t, errs[1], "the next onion is tried afresh")
	}
}

type misreporting struct {
	*ecdh.PrivateKey
	public *ecdh.PublicKey
}

func (m misreporting) PublicKey() *ecdh.PublicKey { return m.public }

func TestNewExternalKeyRefuses(t *testing.T) {
	x25519, err := ecdh.X25519().GenerateKey(nil)
	require.NoError(t, err)
	p256, err := ecdh.P256().GenerateKey(nil)
	require.NoError(t, err)
	zero, err := ecdh.X25519().NewPublicKey(make([]byte, 32))
	require.NoError(t, err)
	const aes = onion.X25519AES128GCM
	for _, c := range []struct {
		suite onion.Suite
		key   ecdh.KeyExchanger
		want  string
	}{
		{0, x25519, "unknown Suite"},
		{onion.XWingAES256GCM, x25519, "cannot serve XWingAES256GCM"},
		{aes, p256, "curve P-256, not X25519"},
		{aes, nil, "missing"},
		{aes, (*ecdh.PrivateKey)(nil), "missing"},
		{aes, misreporting{x25519, nil}, "no public key"},
		{aes, misreporting{x25519, zero}, "low order"},
	} {
		key, err := onion.NewExternalKey(c.suite, c.key)
		assert.ErrorContains(t, err, c.want)
		assert.Nil(t, key)
	}
}

func ExampleNewExternalKey() {
	// A hardware token's driver would supply this ecdh.KeyExchanger.
	token, err := ecdh.X25519().GenerateKey(nil)
	if err != nil {
		panic(err)
	}
	p := onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1, MessageSize: 8}
	key, err := onion.NewExternalKey(p.Suite, token)
	if err != nil {
		panic(err)
	}
	o, err := onion.FormOnion(p, []byte("hello"), []onion.Hop{{Key: key.Public()}})
	if err != nil {
		panic(err)
	}
	r, err := onion.ProcOnion(p, key, 0, nil, o)
	fmt.Println(string(r.Message), err, key.Bytes() == nil)
	// Output: hello <nil> true
}
