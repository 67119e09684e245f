package hpke

import (
	"encoding/binary"
	"sync/atomic"

	"github.com/ramson-project/ramson/internal/mac"
	"github.com/ramson-project/ramson/kdf"
)

// A Setup is what the contexts of a batch have in common.
type Setup struct {
	Suite
	Info []byte
	// Every context exports ExportSize bytes, at most 8,160, under ExportContext.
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
// a context that opens nothing.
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
	id, context := s.id(), s.scheduleContext()
	exports := make([]byte, len(cs)*s.ExportSize)
	for i := range cs {
		cs[i].aead = s.AEAD
		cs[i].Export = exports[i*s.ExportSize:][:s.ExportSize:s.ExportSize]
	}

	done := s.scheduleLanes(cs, shared, context[:])
	for i := done; i < len(cs); i++ {
		c := &cs[i]
		var exporter [32]byte
		secret := prepare(kdf.LabeledExtract(id, shared[i][:], "secret", nil))
		expand(c.key[:s.AEAD.keySize()], id, &secret, "key", context[:])
		expand(c.nonce[:], id, &secret, "base_nonce", context[:])
		expand(exporter[:], id, &secret, "exp", context[:])
		exporterKey := prepare(exporter)
		expand(c.Export, id, &exporterKey, "sec", s.ExportContext)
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

func prepare(prk [32]byte) mac.Key { return mac.NewKey(prk[:]) }

// expand is kdf.LabeledExpand for a key that may serve more than once.
func expand(out []byte, id string, prk *mac.Key, label string, info []byte) {
	prk.Expand(out, expandPrefix(len(out), id, label), info)
}

// expandPrefix is what LabeledExpand puts before its info.
func expandPrefix(size int, id, label string) []byte {
	b := binary.BigEndian.AppendUint16(make([]byte, 0, 32), uint16(size))
	return append(append(append(b, "HPKE-v1"...), id...), label...)
}
