package onion_test

import (
	"bytes"
	"crypto/ecdh"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync"
	"testing"

	"filippo.io/edwards25519"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/onion"
)

// A device is as strict as hardware can be: it takes only canonical points of prime order.
type device struct {
	*ecdh.PrivateKey
	calls int
	fault func(peer *ecdh.PublicKey) ([]byte, error) // if not nil, it answers instead
}

func (d *device) ECDH(peer *ecdh.PublicKey) ([]byte, error) {
	d.calls++
	if d.fault != nil {
		return d.fault(peer)
	}
	point, err := edwards(peer.Bytes())
	if err != nil || !bytes.Equal(point.BytesMontgomery(), peer.Bytes()) {
		return nil, errors.New("device: not a canonical point on the curve")
	}
	one, _ := edwards25519.NewScalar().SetCanonicalBytes(append([]byte{1}, make([]byte, 31)...))
	multiple := new(edwards25519.Point).ScalarMult(one.Negate(one), point) // by the order less 1
	if multiple.Add(multiple, point).Equal(edwards25519.NewIdentityPoint()) != 1 {
		return nil, errors.New("device: not of prime order")
	}
	return d.PrivateKey.ECDH(peer)
}

// edwards returns a point whose Montgomery form is u.
func edwards(u []byte) (*edwards25519.Point, error) {
	p := new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 255), big.NewInt(19))
	y := new(big.Int).SetBytes(reversed(u))
	divisor := new(big.Int).Add(y, big.NewInt(1))
	divisor.ModInverse(divisor, p)
	y.Sub(y, big.NewInt(1)).Mul(y, divisor).Mod(y, p)
	return new(edwards25519.Point).SetBytes(reversed(y.FillBytes(make([]byte, 32))))
}

func reversed(b []byte) []byte {
	b = bytes.Clone(b)
	slices.Reverse(b)
	return b
}

var errUnplugged = errors.New("unplugged")

func unplugged(*ecdh.PublicKey) ([]byte, error) { return nil, errUnplugged }

// newDeviceRoute returns one hop on a device, a good onion, and one that fails only in its tag.
func newDeviceRoute(t *testing.T) (r route, d *device, good, bad []byte) {
	r, d = newRoute(t, onion.Params{Suite: onion.X25519AES128GCM, MaxHops: 1}, 1).onDevice(t)
	good, err := onion.FormDummy(r.p, r.path)
	require.NoError(t, err)
	bad = bytes.Clone(good)
	bad[32] ^= 1
	return r, d, good, bad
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
	r, d, o, _ := newDeviceRoute(t)
	for _, c := range []struct {
		secret []byte
		err    error
	}{{err: errUnplugged}, {err: fmt.Errorf("remote: %w", onion.ErrInvalid)}, {secret: []byte{1}}, {secret: make([]byte, 32)}, {}} {
		d.fault = func(*ecdh.PublicKey) ([]byte, error) {
			d.fault = nil
			return c.secret, c.err
		}
		results, errs := r.batch(0, [][]byte{o, o})
		assert.ErrorContains(t, errs[0], "external key failed")
		assert.NotErrorIs(t, errs[0], onion.ErrInvalid)
		assert.Equal(t, c.err == errUnplugged, errors.Is(errs[0], errUnplugged))
		assert.Zero(t, results[0])
		assert.NoError(t, errs[1], "the next onion is tried afresh")
	}
}

func TestABatchStopsAfterTwoFailuresInARow(t *testing.T) {
	r, d, good, _ := newDeviceRoute(t)
	lowOrder := make([]byte, len(good))
	onions := slices.Repeat([][]byte{good, lowOrder, nil}, 200) // several groups
	d.fault = unplugged
	_, errs := r.batch(0, onions)
	assert.Equal(t, 2, d.calls)
	for i, err := range errs {
		require.Equal(t, i%3 == 0, errors.Is(err, errUnplugged), i)
		require.Equal(t, i%3 != 0, errors.Is(err, onion.ErrInvalid), i)
	}

	// The next batch starts afresh, and an answer ends a row.
	d.calls = 0
	d.fault = func(peer *ecdh.PublicKey) ([]byte, error) {
		if d.calls%2 == 1 {
			return nil, errUnplugged
		}
		return d.PrivateKey.ECDH(peer)
	}
	_, errs = r.batch(0, slices.Repeat([][]byte{good}, 8))
	for i, err := range errs {
		assert.Equal(t, i%2 == 1, err == nil, i)
	}
}

func TestAWrongDeviceIsFoundOut(t *testing.T) {
	other, err := ecdh.X25519().GenerateKey(nil)
	require.NoError(t, err)
	r, d, good, bad := newDeviceRoute(t)
	for name, fault := range map[string]func(*ecdh.PublicKey) ([]byte, error){
		"another key": other.ECDH,
		"reversed answers": func(peer *ecdh.PublicKey) ([]byte, error) {
			secret, err := d.PrivateKey.ECDH(peer)
			return reversed(secret), err
		},
		"reversed points": func(peer *ecdh.PublicKey) ([]byte, error) {
			peer, _ = ecdh.X25519().NewPublicKey(reversed(peer.Bytes()))
			return d.PrivateKey.ECDH(peer)
		},
	} {
		// It is not ready, then wrong, then right. In later turns it has passed a check before.
		d.fault = unplugged
		_, err = r.proc(0, good)
		assert.ErrorIs(t, err, errUnplugged, name)

		d.fault, d.calls = fault, 0
		_, errs := r.batch(0, slices.Repeat([][]byte{good}, 200))
		assert.Equal(t, 128+1, d.calls, "one group and one check")
		_, err = r.proc(0, good)
		for _, err := range append(errs, err) {
			require.ErrorContains(t, err, "another key, or the other byte order", name)
			require.NotErrorIs(t, err, onion.ErrInvalid, name)
		}

		d.fault = nil
		_, errs = r.batch(0, [][]byte{good, bad})
		assert.Equal(t, []error{nil, onion.ErrInvalid}, errs, name)
	}
}

func TestAGoodDeviceIsCheckedOnce(t *testing.T) {
	r, d, good, bad := newDeviceRoute(t)
	assert.Zero(t, d.calls, "it may not be ready")
	_, errs := r.batch(0, [][]byte{good, good, make([]byte, len(good))})
	assert.Equal(t, []error{nil, nil, onion.ErrInvalid}, errs)
	assert.Equal(t, 2, d.calls, "no onion has put it in doubt")

	d.calls = 0
	for range 10 {
		_, errs = r.batch(0, [][]byte{bad, good, bad})
		assert.Equal(t, []error{onion.ErrInvalid, nil, onion.ErrInvalid}, errs)
	}
	assert.Equal(t, 10*3+1, d.calls)
}

func TestAFailedCheckIsNoVerdict(t *testing.T) {
	r, d, _, bad := newDeviceRoute(t)
	d.fault = func(peer *ecdh.PublicKey) ([]byte, error) {
		d.fault = unplugged
		return d.PrivateKey.ECDH(peer)
	}
	_, err := r.proc(0, bad)
	assert.ErrorIs(t, err, errUnplugged)
	d.fault = nil
	_, err = r.proc(0, bad)
	assert.Same(t, onion.ErrInvalid, err)
}

// X25519 takes these points, but a strict device would refuse them, and two refusals end a batch.
func TestPointsOfMixedOrderDoNotStopABatch(t *testing.T) {
	r, d, good, _ := newDeviceRoute(t)
	point, err := edwards(good[:32])
	require.NoError(t, err)
	u, err := hex.DecodeString("e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800")
	require.NoError(t, err)
	ofOrder8, err := edwards(u)
	require.NoError(t, err)
	var onions [][]byte
	for range 8 { // the last is the good one again
		point.Add(point, ofOrder8)
		onions = append(onions, slices.Concat(point.BytesMontgomery(), good[32:]))
	}
	_, errs := r.batch(0, onions)
	assert.Equal(t, append(slices.Repeat([]error{onion.ErrInvalid}, 7), nil), errs)

	// Each gives the secret that it gives in software.
	d.fault = func(peer *ecdh.PublicKey) ([]byte, error) {
		assert.Equal(t, good[:32], peer.Bytes())
		return d.PrivateKey.ECDH(peer)
	}
	r.batch(0, onions)
}

func TestBatchesShareAnExternalKey(t *testing.T) {
	r, d, good, bad := newDeviceRoute(t)
	var err error
	r.keys[0], err = onion.NewExternalKey(r.p.Suite, d.PrivateKey)
	require.NoError(t, err)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			_, errs := r.batch(0, [][]byte{bad, good})
			assert.Equal(t, []error{onion.ErrInvalid, nil}, errs)
		})
	}
	wg.Wait()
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
