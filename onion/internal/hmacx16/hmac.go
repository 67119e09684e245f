// Package hmacx16 computes sixteen HMAC-SHA-256 values (RFC 2104) at once, with
// AVX-512, for the 32-byte keys and short messages of HPKE's key schedule.
//
// It has no portable path: callers check [Available], and use package mac
// otherwise. It does not allocate, and only lengths decide a branch or an
// address.
package hmacx16

import "encoding/binary"

//go:generate go run -C _asm . -out ../kernel_amd64.s

const (
	// Lanes is how many values are computed at once.
	Lanes = 16
	// MaxMessage is the longest message: two blocks, less SHA-256's padding.
	MaxMessage = rowSize - 9

	blockSize = 64
	rowSize   = 2 * blockSize
)

// Available reports whether this CPU and build can run the package.
func Available() bool { return available }

func needCPU() {
	if !available {
		panic("hmacx16: not available")
	}
}

// Values are a key, a sum or a piece of message for each lane.
type Values [Lanes][32]byte

type (
	rows  [Lanes][rowSize]byte // a padded message for each lane
	word  = [Lanes]uint32      // one of SHA-256's words in each lane
	state [8]word
	block [16]word
)

// initial is SHA-256's initial hash value (FIPS 180-4, section 5.3.3).
var initial = state{
	every(0x6a09e667), every(0xbb67ae85), every(0x3c6ef372), every(0xa54ff53a),
	every(0x510e527f), every(0x9b05688c), every(0x1f83d9ab), every(0x5be0cd19),
}

// outerBlock pads a digest that follows one block. Words 0 to 7 take the digest.
var outerBlock = block{8: every(1 << 31), 15: every(8 * (blockSize + 32))}

func every(x uint32) (w word) {
	for l := range w {
		w[l] = x
	}
	return w
}

// A Key is one HMAC key for each lane, with both padded forms already hashed.
type Key struct{ inner, outer state }

// Set makes keys the keys of k.
func (k *Key) Set(keys *Values) {
	needCPU()
	const ipad, opad = 0x3636363636363636, 0x5c5c5c5c5c5c5c5c
	le := binary.LittleEndian
	var r rows
	for l := range r {
		row, key := &r[l], &keys[l]
		for i := 0; i < 32; i += 8 {
			x := le.Uint64(key[i:])
			le.PutUint64(row[i:], ipad^x)
			le.PutUint64(row[i+32:], ipad)
			le.PutUint64(row[i+blockSize:], opad^x)
			le.PutUint64(row[i+blockSize+32:], opad)
		}
	}
	var w block
	loadBlock(&w, r.block(0))
	compress(&k.inner, &initial, &w)
	loadBlock(&w, r.block(1))
	compress(&k.outer, &initial, &w)
}

func (r *rows) block(i int) *[blockSize]byte { return (*[blockSize]byte)(r[0][i*blockSize:]) }

// A Part is a piece of a message: first bytes that all lanes share, then, unless
// Each is nil, 32 bytes of each lane's own.
type Part struct {
	All  []byte
	Each *Values
}

// Sum sets each lane of out to the HMAC of the parts joined together, which may
// include out. It panics if they are longer than [MaxMessage].
func (k *Key) Sum(out *Values, parts ...Part) {
	needCPU()
	var r rows
	blocks := r.fill(parts)

	var w block
	s := k.inner
	for i := range blocks {
		loadBlock(&w, r.block(i))
		compress(&s, &s, &w)
	}
	w = outerBlock
	copy(w[:], s[:])
	compress(&s, &k.outer, &w)
	storeSums(out, &s)
}

// fill writes the parts to zeroed rows, padded as a message that follows one
// block, and returns how many blocks they take.
func (r *rows) fill(parts []Part) (blocks int) {
	var shared [rowSize]byte
	n := 0
	for _, p := range parts {
		at := n
		if n += len(p.All); p.Each != nil {
			n += 32
		}
		if n > MaxMessage {
			panic("hmacx16: message too long")
		}
		copy(shared[at:], p.All)
	}
	blocks = (n + 9 + blockSize - 1) / blockSize
	shared[n] = 0x80
	binary.BigEndian.PutUint64(shared[blocks*blockSize-8:], uint64(8*(blockSize+n)))
	for l := range r {
		r[l] = shared
	}

	n = 0
	for _, p := range parts {
		if n += len(p.All); p.Each != nil {
			for l := range r {
				own := p.Each[l]
				*(*[32]byte)(r[l][n:]) = own
			}
			n += 32
		}
	}
	return blocks
}
