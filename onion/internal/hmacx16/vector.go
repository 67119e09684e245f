package hmacx16

import "encoding/binary"

const (
	blockSize = 64
	rowSize   = 2 * blockSize
)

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

type vectorKey struct{ inner, outer state }

func (k *vectorKey) set(keys *Values) {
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
	loadBlock(&w, &r, 0)
	compress(&k.inner, &initial, &w)
	loadBlock(&w, &r, 1)
	compress(&k.outer, &initial, &w)
}

// sum is [Key.Sum] for a message that layOut has begun.
func (k *vectorKey) sum(out *Values, message *[rowSize]byte, size int, parts []Part) {
	// Pad it as one that follows a block.
	blocks := (size + 9 + blockSize - 1) / blockSize
	message[size] = 0x80
	binary.BigEndian.PutUint64(message[blocks*blockSize-8:], uint64(8*(blockSize+size)))
	var r rows
	for l := range r {
		r[l] = *message
		fill(&r[l], parts, l)
	}

	var w block
	s := k.inner
	for i := range blocks {
		loadBlock(&w, &r, i)
		compress(&s, &s, &w)
	}
	w = outerBlock
	copy(w[:], s[:])
	compress(&s, &k.outer, &w)
	storeSums(out, &s)
}
