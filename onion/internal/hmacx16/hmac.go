// Package hmacx16 computes up to sixteen HMAC-SHA-256 values (RFC 2104) at once,
// for the 32-byte keys and short messages of HPKE's key schedule.
//
// It uses sixteen lanes of AVX-512 where it can, and else package mac for one
// value after another. It does not allocate, and only lengths decide a branch or
// an address.
package hmacx16

import "github.com/ramson-project/ramson/internal/mac"

//go:generate go run -C _asm . -out ../kernel_amd64.s

const (
	// Lanes is the most values that are computed at once.
	Lanes = 16
	// MaxMessage is the longest message: two blocks, less SHA-256's padding.
	MaxMessage = rowSize - 9

	// minLanes is the fewest values for which the vector code beats package mac.
	minLanes = 2
)

// Values are a key, a sum or a piece of message for each lane.
type Values [Lanes][32]byte

// A Key is one HMAC key for each lane, with both padded forms already hashed.
type Key struct {
	n      int
	vector vectorKey
	plain  [Lanes]mac.Key
}

func (k *Key) inLanes() bool { return available && k.n >= minLanes }

// Set gives k the first n keys. Its sums then have as many lanes, and leave
// anything in the others.
func (k *Key) Set(keys *Values, n int) {
	if k.n = n; k.inLanes() {
		k.vector.set(keys)
		return
	}
	for l := range n {
		k.plain[l] = mac.NewKey(keys[l][:])
	}
}

// A Part is a piece of a message: first bytes that all lanes share, then, unless
// Each is nil, 32 bytes of each lane's own.
type Part struct {
	All  []byte
	Each *Values
}

// Sum sets each lane of out to the HMAC of the parts joined together, which may
// include out. It panics if they are longer than [MaxMessage].
func (k *Key) Sum(out *Values, parts ...Part) {
	var message [rowSize]byte
	size := layOut(&message, parts)
	if k.inLanes() {
		k.vector.sum(out, &message, size, parts)
		return
	}
	for l := range k.n {
		fill(&message, parts, l)
		out[l] = k.plain[l].Sum(message[:size])
	}
}

// layOut writes what all lanes share, and returns the message's length.
func layOut(message *[rowSize]byte, parts []Part) (size int) {
	for _, p := range parts {
		at := size
		if size += len(p.All); p.Each != nil {
			size += 32
		}
		if size > MaxMessage {
			panic("hmacx16: message too long")
		}
		copy(message[at:], p.All)
	}
	return size
}

// fill writes lane l's own bytes.
func fill(message *[rowSize]byte, parts []Part, l int) {
	at := 0
	for i := range parts {
		if at += len(parts[i].All); parts[i].Each != nil {
			own := parts[i].Each[l]
			*(*[32]byte)(message[at:]) = own
			at += 32
		}
	}
}
