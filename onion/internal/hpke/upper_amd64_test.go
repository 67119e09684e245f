//go:build !purego

package hpke

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sys/cpu"

	"github.com/ramson-project/ramson/onion/internal/hpke/uppertest"
)

// leavesUpperInUse reports whether f always does. Once would not show it, since
// the runtime leaves them so whenever it preempts a goroutine.
func leavesUpperInUse(f func()) bool {
	for range 20 {
		clearUpper()
		f()
		if inUse, _ := uppertest.InUse(); !inUse {
			return false
		}
	}
	return true
}

// Each step here ends in a call to other people's assembly.
func TestNothingLeavesUpperRegistersInUse(t *testing.T) {
	if _, known := uppertest.InUse(); !known || !cpu.X86.HasAVX2 || leavesUpperInUse(func() {}) {
		t.Skip("this CPU cannot tell")
	}
	for _, suite := range []Suite{{X25519, AES128GCM}, {X25519, ChaCha20Poly1305}, {XWing, AES256GCM}} {
		setup := Setup{Suite: suite, ExportSize: 54}
		key, seed := suite.KEM.NewPrivateKey([32]byte{1}), make([]byte, suite.KEM.SeedSize())
		keys := []*PublicKey{key.public}
		cs, buf := setup.Senders(keys, seed), make([]byte, 2000)
		steps := map[string]func(){
			"encap":        func() { suite.KEM.encap(cs, keys, seed) },
			"decap":        func() { suite.KEM.decap(cs, key) },
			"Senders":      func() { setup.Senders(keys, seed) },
			"Seal":         func() { cs[0].Seal(buf, nil) },
			"Open":         func() { cs[0].Seal(buf, nil); cs[0].Open(buf, nil) },
			"XORKeyStream": func() { cs[0].XORKeyStream(buf, 5) },
		}
		if suite.KEM == XWing {
			steps["expandXWing"] = func() { key.expandXWing(make([]byte, xwingPublicKeySize)) }
			steps["unpackMLKEM"] = func() { unpackMLKEM(key.public.bytes) }
		}
		for name, f := range steps {
			assert.False(t, leavesUpperInUse(f), "%s in %v", name, suite)
		}
	}
}
