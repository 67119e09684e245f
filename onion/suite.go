package onion

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ramson-project/ramson/onion/internal/hpke"
	"github.com/ramson-project/ramson/onion/internal/x25519"
)

// A Suite is a choice of HPKE's KEM and AEAD. The KDF is always HKDF-SHA-256.
type Suite uint16

const (
	// X25519AES128GCM is the fastest suite, and the one to choose by default.
	X25519AES128GCM Suite = 1
	// X25519ChaCha20Poly1305 is for CPUs without AES instructions, where
	// AES-GCM is slow and not constant-time.
	X25519ChaCha20Poly1305 Suite = 2
	// XWingAES256GCM is a post-quantum hybrid of ML-KEM-768 and X25519. It
	// makes an onion 1,088 bytes longer per hop.
	XWingAES256GCM Suite = 3
)

var suites = [...]struct {
	name, short string
	kem         hpke.KEM
	aead        hpke.AEAD
}{
	X25519AES128GCM:        {"X25519AES128GCM", "aes", hpke.X25519, hpke.AES128GCM},
	X25519ChaCha20Poly1305: {"X25519ChaCha20Poly1305", "chacha", hpke.X25519, hpke.ChaCha20Poly1305},
	XWingAES256GCM:         {"XWingAES256GCM", "xwing", hpke.XWing, hpke.AES256GCM},
}

// ParseSuite finds a suite by its name, its number, or the short name aes,
// chacha or xwing. It ignores case and hyphens.
func ParseSuite(name string) (Suite, error) {
	bare := strings.ReplaceAll(name, "-", "")
	for s := X25519AES128GCM; s.check() == nil; s++ {
		named := strings.EqualFold(bare, suites[s].name) || strings.EqualFold(bare, suites[s].short)
		if named || name == strconv.Itoa(int(s)) {
			return s, nil
		}
	}
	return 0, fmt.Errorf("onion: unknown suite %q: want aes, chacha or xwing", name)
}

// String returns the name of the suite's constant.
func (s Suite) String() string {
	if s.check() != nil {
		return fmt.Sprintf("Suite(%d)", uint16(s))
	}
	return suites[s].name
}

func (s Suite) check() error {
	if s == 0 || int(s) >= len(suites) {
		return fmt.Errorf("onion: unknown Suite %d", uint16(s))
	}
	return nil
}

func (s Suite) kem() hpke.KEM { return suites[s].kem }

// X25519Path names the code that computes X25519 on this machine, in every suite:
// "avx512-ifma", "avx2" or "scalar". All paths give the same bytes.
func X25519Path() string { return x25519.Path() }
