package hpke

import (
	"crypto/ecdh"
	"errors"
	"fmt"

	"filippo.io/edwards25519/field"
)

// NewExternalKey returns an X25519 key whose secret stays with the device.
func NewExternalKey(device ecdh.KeyExchanger) (*PrivateKey, error) {
	if software, ok := device.(*ecdh.PrivateKey); device == nil || ok && software == nil {
		return nil, errors.New("external key is missing")
	}
	if device.Curve() != ecdh.X25519() {
		return nil, fmt.Errorf("external key is on the curve %v, not X25519", device.Curve())
	}
	encoded := device.PublicKey()
	if encoded == nil {
		return nil, errors.New("external key has no public key")
	}
	public, err := X25519.NewPublicKey(encoded.Bytes())
	if err != nil {
		return nil, fmt.Errorf("external key: %w", err)
	}
	return &PrivateKey{public: public, device: device}, nil
}

// exchange is X25519 on a device. Devices differ in which points they refuse, and
// a refusal would look like a fault, so the device sees only the canonical form of
// points on the curve. Others give zero, as those of low order do in software. No
// valid layer is lost by that: a sender cannot work out the secret for a point on
// the twist.
func exchange(device ecdh.KeyExchanger, enc *[32]byte) (secret [32]byte, err error) {
	u := must(new(field.Element).SetBytes(enc[:]))
	if checkPoint(u.Bytes()) != nil || !onCurve(u) {
		return secret, nil
	}
	b, err := device.ECDH(must(ecdh.X25519().NewPublicKey(u.Bytes())))
	switch {
	case err != nil:
		return secret, err
	case len(b) != len(secret) || isZero((*[32]byte)(b)):
		return secret, errors.New("its answer is no X25519 secret")
	}
	return [32]byte(b), nil
}

// onCurve reports whether u³ + 486662·u² + u is a square.
func onCurve(u *field.Element) bool {
	one := new(field.Element).One()
	v := new(field.Element).Mult32(one, 486662)
	v.Add(v, u).Multiply(v, u).Add(v, one).Multiply(v, u)
	_, square := new(field.Element).SqrtRatio(v, one)
	return square == 1
}
