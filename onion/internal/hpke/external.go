package hpke

import (
	"crypto/ecdh"
	"crypto/subtle"
	"errors"
	"fmt"
	"sync/atomic"

	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"

	"github.com/ramson-project/ramson/internal/secret"
)

// failureLimit is how many failures in a row end a batch's calls. More could lock a token.
const failureLimit = 2

// A device is an external key, as one batch sees it.
type device struct {
	exchanger ecdh.KeyExchanger
	public    *ecdh.PublicKey
	sound     *atomic.Bool // it passed a check, and has not failed since; all batches share this

	failures int   // in a row
	err      error // the last of them
}

// NewExternalKey returns an X25519 key whose secret stays with k. It asks k for no
// exchange, since k may not be ready.
func NewExternalKey(k ecdh.KeyExchanger) (*PrivateKey, error) {
	if software, ok := k.(*ecdh.PrivateKey); k == nil || ok && software == nil {
		return nil, errors.New("external key is missing")
	}
	if k.Curve() != ecdh.X25519() {
		return nil, fmt.Errorf("external key is on the curve %v, not X25519", k.Curve())
	}
	encoded := k.PublicKey()
	if encoded == nil {
		return nil, errors.New("external key has no public key")
	}
	public, err := X25519.NewPublicKey(encoded.Bytes())
	if err != nil {
		return nil, fmt.Errorf("external key: %w", err)
	}
	return &PrivateKey{public: public, device: &device{exchanger: k, public: encoded, sound: new(atomic.Bool)}}, nil
}

// ForBatch returns the key for one batch to use, on one goroutine. An external
// key's copy has its own count of failures.
func (sk *PrivateKey) ForBatch() *PrivateKey {
	if sk.device == nil {
		return sk
	}
	return &PrivateKey{public: sk.public, device: new(*sk.device)}
}

// exchange is X25519 on the device. Devices differ in which points they refuse, and
// a refusal would look like a fault, so it sees only points such as an honest sender
// makes: canonical, and of prime order.
//
// Points on the twist give zero, as those of low order do in software. No valid
// layer is lost by that: a sender cannot work out the secret for one.
func (d *device) exchange(enc *[32]byte) (shared [32]byte, err error) {
	point := primeOrderPart(enc)
	if point == nil {
		return shared, nil
	}
	if d.failures >= failureLimit {
		return shared, fmt.Errorf("not called again in this batch: %w", d.err)
	}
	answer, err := d.exchanger.ECDH(point)
	if err == nil && (len(answer) != len(shared) || secret.AllZero(answer)) {
		err = errors.New("its answer is no X25519 secret")
	}
	if err != nil {
		d.sound.Store(false) // it may come back as another token
		d.failures, d.err = d.failures+1, err
		return shared, err
	}
	d.failures = 0
	return [32]byte(answer), nil
}

// check tells a wrong device from a bad layer, by an exchange whose result we know.
// No layer has a part in the verdict, and a sound device is asked only once.
func (d *device) check() error {
	if d.sound.Load() {
		return nil
	}
	ours := must(ecdh.X25519().GenerateKey(nil))
	answer, err := d.exchange((*[32]byte)(ours.PublicKey().Bytes()))
	if err != nil {
		return err
	}
	if subtle.ConstantTimeCompare(answer[:], must(ours.ECDH(d.public))) != 1 {
		d.failures = failureLimit
		d.err = errors.New("its answers do not fit its public key: it has another key, or the other byte order")
		return d.err
	}
	d.sound.Store(true)
	return nil
}

// eighth is 1/8, modulo the prime order.
var eighth = new(edwards25519.Scalar).Invert(must(new(edwards25519.Scalar).SetCanonicalBytes((&[32]byte{8})[:])))

// primeOrderPart returns a point less its part of low order, which X25519 ignores. It
// returns nil if nothing is left, or if the point is on the twist.
func primeOrderPart(enc *[32]byte) *ecdh.PublicKey {
	u, one := must(new(field.Element).SetBytes(enc[:])), new(field.Element).One()
	y := new(field.Element).Add(u, one)
	y.Invert(y).Multiply(y, u.Subtract(u, one)) // (u − 1)/(u + 1), as in RFC 7748, section 4.1
	point, err := new(edwards25519.Point).SetBytes(y.Bytes())
	if err != nil {
		return nil
	}
	point.MultByCofactor(point)
	if point.Equal(edwards25519.NewIdentityPoint()) == 1 {
		return nil
	}
	point.ScalarMult(eighth, point)
	return must(ecdh.X25519().NewPublicKey(point.BytesMontgomery()))
}
