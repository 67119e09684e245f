package hpke

import (
	"sync/atomic"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/onion/internal/hmacx16"
)

// A Setup is what the contexts of a batch have in common.
type Setup struct {
	Suite
	Info []byte
	// Every context exports ExportSize bytes, at most 8,160, under an
	// ExportContext of at most 64 bytes.
	ExportContext []byte
	ExportSize    int
}

// Senders is SetupBaseS for each key in turn. seeds has SeedSize fresh random
// bytes per key: a repeated seed repeats an AEAD key and nonce.
func (s *Setup) Senders(keys []*PublicKey, seeds []byte) []Context {
	cs := make([]Context, len(keys))
	size := s.KEM.EncSize()
	encs := make([]byte, len(cs)*size)
	for i := range cs {
		cs[i].Enc = encs[i*size:][:size:size]
	}
	s.schedule(cs, s.KEM.encap(cs, keys, seeds))
	return cs
}

// Recipients is SetupBaseR for each encapsulated key in turn. A bad one gives
// a context that opens nothing. An external key must come from [PrivateKey.ForBatch].
func (s *Setup) Recipients(key *PrivateKey, encs [][]byte) []Context {
	cs := make([]Context, len(encs))
	for i := range cs {
		cs[i].Enc = encs[i]
	}
	s.schedule(cs, s.KEM.decap(cs, key))
	return cs
}

// schedule is KeySchedule in base mode, then Export (RFC 9180, sections 5.1
// and 5.3).
func (s *Setup) schedule(cs []Context, shared [][32]byte) {
	context := s.scheduleContext()
	exports := make([]byte, len(cs)*s.ExportSize)
	for i := range cs {
		cs[i].aead = s.AEAD
		cs[i].Export = exports[i*s.ExportSize:][:s.ExportSize:s.ExportSize]
	}

	key := labeledKey{s.id(), new(hmacx16.Key)}
	for at := 0; at < len(cs); at += lanes {
		v, n := group(shared[at:])
		cs := cs[at : at+n]
		key.hmac.Set(&v, n) // shared_secret
		key.extract(&v, "secret", nil)

		key.hmac.Set(&v, n) // secret
		key.expand(&v, "key", info{shared: context[:]}, s.AEAD.keySize())
		for l := range cs {
			copy(cs[l].key[:s.AEAD.keySize()], v[l][:])
		}
		key.expand(&v, "base_nonce", info{shared: context[:]}, nonceSize)
		for l := range cs {
			cs[l].nonce = [nonceSize]byte(v[l][:])
		}
		key.expand(&v, "exp", info{shared: context[:]}, 32)

		key.hmac.Set(&v, n) // exporter_secret
		key.export(cs, s.ExportContext, s.ExportSize)
	}
}

// A scheduleContext is RFC 9180's key_schedule_context, with what it came from.
// All of it is public.
type scheduleContext struct {
	suite Suite
	info  string
	value [1 + 32 + 32]byte // mode 0 ‖ psk_id_hash ‖ info_hash
}

// lastContext saves a relay that peels one onion at a time a fifth of its hashing.
var lastContext atomic.Pointer[scheduleContext]

func (s *Setup) scheduleContext() [1 + 32 + 32]byte {
	c := lastContext.Load()
	if c == nil || c.suite != s.Suite || c.info != string(s.Info) {
		c = &scheduleContext{suite: s.Suite, info: string(s.Info)}
		*(*[32]byte)(c.value[1:]) = kdf.LabeledExtract(s.id(), nil, "psk_id_hash", nil)
		*(*[32]byte)(c.value[33:]) = kdf.LabeledExtract(s.id(), nil, "info_hash", s.Info)
		lastContext.Store(c)
	}
	return c.value
}
