package onion

import (
	"crypto/fips140"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/ramson-project/ramson/onion/internal/hpke"
)

// The format's limits on [Params].
const (
	HopLimit         = 1024
	NonceSizeLimit   = 255
	MessageSizeLimit = 1 << 20
)

// A PartyID is a party's address. This package gives it no other meaning.
type PartyID uint32

// Params fix the shape of an onion. Every layer is bound to them: a hop with
// other Params than the sender's finds the onion invalid.
type Params struct {
	Suite       Suite
	MaxHops     int // longest path, the recipient included: the paper's L+1
	NonceSize   int // longest nonce of a hop, in bytes
	MessageSize int // longest message, in bytes
}

// Validate reports the first field of p that is out of range. It also fails in
// FIPS 140-only mode, which allows none of the suites.
func (p Params) Validate() error {
	switch {
	case p.MaxHops < 1 || p.MaxHops > HopLimit:
		return fmt.Errorf("onion: MaxHops is %d, must be 1 to %d", p.MaxHops, HopLimit)
	case p.NonceSize < 0 || p.NonceSize > NonceSizeLimit:
		return fmt.Errorf("onion: NonceSize is %d, must be 0 to %d", p.NonceSize, NonceSizeLimit)
	case p.MessageSize < 0 || p.MessageSize > MessageSizeLimit:
		return fmt.Errorf("onion: MessageSize is %d, must be 0 to %d", p.MessageSize, MessageSizeLimit)
	case fips140.Enforced():
		return errors.New("onion: no suite is allowed in FIPS 140-only mode")
	}
	return p.Suite.check()
}

// Size returns the length of every onion, at every hop, or 0 if p is not valid.
func (p Params) Size() int {
	if p.Validate() != nil {
		return 0
	}
	return p.layout().size
}

// A layout has the offsets that valid Params imply:
//
//	onion     = enc ‖ tag ‖ body
//	plaintext = kind ‖ u32 value ‖ nonce length ‖ padded nonce ‖ rest
//
// The body decrypts to the plaintext. Everything before rest is one slot.
type layout struct {
	Params
	tag, body int // where these start in an onion
	header    int // where rest starts in a plaintext
	slot      int
	size      int
}

// nonceAt is where the nonce starts in a plaintext.
const nonceAt = 1 + 4 + 1

func (p Params) layout() layout {
	l := layout{Params: p, tag: p.Suite.kem().EncSize(), header: nonceAt + p.NonceSize}
	l.body = l.tag + hpke.TagSize
	l.slot = l.body + l.header
	l.size = p.MaxHops*l.slot + p.MessageSize
	return l
}

// setup returns the HPKE inputs that all layers share. The export is the pad
// that a relay appends in place of the slot it took off.
func (l *layout) setup() hpke.Setup {
	info := append(make([]byte, 0, 32), "ramson onion v1"...)
	info = binary.BigEndian.AppendUint16(info, uint16(l.MaxHops))
	info = append(info, byte(l.NonceSize))
	info = binary.BigEndian.AppendUint32(info, uint32(l.MessageSize))
	suite := hpke.Suite{KEM: l.Suite.kem(), AEAD: suites[l.Suite].aead}
	return hpke.Setup{Suite: suite, Info: info, ExportContext: []byte("pad"), ExportSize: l.slot}
}

// appendAAD appends what binds a layer to one party and one moment.
func appendAAD(b []byte, self PartyID, context []byte) []byte {
	return append(binary.BigEndian.AppendUint32(b, uint32(self)), context...)
}
