package reference

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/hkdf"
	"crypto/mlkem"
	"crypto/mlkem/mlkemtest"
	"crypto/sha256"
	"crypto/sha3"
	"crypto/subtle"
	"slices"

	"golang.org/x/crypto/chacha20poly1305"
)

// crypto/hpke draws its own randomness and seals once per sequence number, so
// the sender spells RFC 9180 out.

// A Hop is one party on a path, with the randomness of its layer.
type Hop struct {
	ID                        uint32
	PublicKey, Nonce, Context []byte
	Seed                      []byte // an X25519 private key, or X-Wing's eseed
}

// Form returns the onion that path[0] receives. kind is 2 or 3, and fill has one
// slot of random bytes for each hop that the path is short of MaxHops.
func Form(p Params, kind byte, message []byte, path []Hop, fill []byte) []byte {
	sealers := make([]Sealer, len(path))
	var tail []byte
	for i, hop := range path {
		enc, shared := Encapsulate(p.Suite, hop.PublicKey, hop.Seed)
		sealers[i] = NewSealer(p, enc, shared)
		// What zeros seal to is the keystream.
		stream := sealers[i].Seal(0, nil, make([]byte, p.Size()-len(enc)-16))
		subtle.XORBytes(tail, tail, stream[len(stream)-len(tail):])
		if i < len(path)-1 {
			tail = append(tail, sealers[i].Pad...)
		}
	}

	value, rest := uint32(len(message)), slices.Concat(padTo(p.MessageSize, message), fill, tail)
	var onion []byte
	for i, hop := range slices.Backward(path) {
		onion = sealers[i].Seal(hop.ID, hop.Context, Plaintext(p, kind, value, hop.Nonce, rest))
		kind, value, rest = 1, hop.ID, onion[:p.Size()-p.Slot()]
	}
	return onion
}

// Plaintext lays out a layer. If rest is short, zeros follow it.
func Plaintext(p Params, kind byte, value uint32, nonce, rest []byte) []byte {
	header := slices.Concat([]byte{kind}, u32(value), []byte{byte(len(nonce))}, padTo(p.NonceSize, nonce))
	return append(header, padTo(p.Size()-p.Slot(), rest)...)
}

func padTo(n int, b []byte) []byte { return slices.Concat(b, make([]byte, n-len(b))) }

// Encapsulate is the suite's KEM, with its randomness given.
func Encapsulate(suite uint16, publicKey, seed []byte) (enc, shared []byte) {
	point := publicKey[len(publicKey)-32:]
	ephemeral := must(ecdh.X25519().NewPrivateKey(seed[len(seed)-32:]))
	dh := must(ephemeral.ECDH(must(ecdh.X25519().NewPublicKey(point))))
	return EncapsulateWith(suite, publicKey, seed, ephemeral.PublicKey().Bytes(), dh)
}

// EncapsulateWith is [Encapsulate] for a sender who picks the X25519 share and
// the result of the exchange, as a hostile one may.
func EncapsulateWith(suite uint16, publicKey, seed, share, dh []byte) (enc, shared []byte) {
	if suite != 3 {
		const id = "KEM\x00\x20"
		prk := labeledExtract(id, nil, "eae_prk", dh)
		return share, labeledExpand(id, prk, "shared_secret", slices.Concat(share, publicKey), 32)
	}
	lattice, point := publicKey[:mlkem.EncapsulationKeySize768], publicKey[mlkem.EncapsulationKeySize768:]
	secret, ciphertext, err := mlkemtest.Encapsulate768(must(mlkem.NewEncapsulationKey768(lattice)), seed[:32])
	if err != nil {
		panic(err)
	}
	sum := sha3.Sum256(slices.Concat(secret, dh, share, point, []byte(`\.//^\`)))
	return slices.Concat(ciphertext, share), sum[:]
}

// A Sealer is a sender's HPKE context for one layer.
type Sealer struct {
	Pad []byte

	enc, nonce []byte
	aead       cipher.AEAD
}

// NewSealer runs HPKE's key schedule.
func NewSealer(p Params, enc, shared []byte) Sealer {
	suite := suites[p.Suite]
	id := "HPKE" + string(slices.Concat(u16(suite.kem.ID()), u16(1), u16(suite.aead.ID())))
	context := slices.Concat([]byte{0},
		labeledExtract(id, nil, "psk_id_hash", nil), labeledExtract(id, nil, "info_hash", p.Info()))
	secret := labeledExtract(id, shared, "secret", nil)
	s := Sealer{
		Pad:   labeledExpand(id, labeledExpand(id, secret, "exp", context, 32), "sec", []byte("pad"), p.Slot()),
		enc:   enc,
		nonce: labeledExpand(id, secret, "base_nonce", context, 12),
	}
	key := labeledExpand(id, secret, "key", context, suite.aeadKey)
	if p.Suite == 2 {
		s.aead = must(chacha20poly1305.New(key))
	} else {
		s.aead = must(cipher.NewGCM(must(aes.NewCipher(key))))
	}
	return s
}

// Seal returns the onion for any plaintext, well-formed or not.
func (s Sealer) Seal(self uint32, context, plaintext []byte) []byte {
	sealed := s.aead.Seal(nil, s.nonce, plaintext, aad(self, context))
	return slices.Concat(s.enc, sealed[len(plaintext):], sealed[:len(plaintext)])
}

func labeledExtract(id string, salt []byte, label string, ikm []byte) []byte {
	return must(hkdf.Extract(sha256.New, append([]byte("HPKE-v1"+id+label), ikm...), salt))
}

func labeledExpand(id string, prk []byte, label string, info []byte, n int) []byte {
	return must(hkdf.Expand(sha256.New, prk, string(u16(n))+"HPKE-v1"+id+label+string(info), n))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
