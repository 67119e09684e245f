package testvectors

import (
	"crypto/sha256"
	"crypto/sha3"
	"encoding/binary"
	"fmt"
	"slices"
)

// A Digest pins the first so many seeded batches.
type Digest struct {
	Case
	Batches int `json:"batches"`
	Onions  int `json:"onions"`
	SHA256  Hex `json:"sha256"`
}

// A Stream is seeded randomness that any language can repeat.
type Stream struct{ shake *sha3.SHAKE }

// NewStream returns the output of SHAKE128 on a label.
func NewStream(label string) Stream {
	s := Stream{sha3.NewSHAKE128()}
	s.shake.Write([]byte(label))
	return s
}

// Bytes returns the next n bytes.
func (s Stream) Bytes(n int) []byte {
	b := make([]byte, n)
	s.shake.Read(b)
	return b
}

func (s Stream) u32() uint32 { return binary.BigEndian.Uint32(s.Bytes(4)) }

func (s Stream) below(n int) int { return int(s.u32() % uint32(n)) }

// SeedSize is the randomness that one layer takes.
func (p Params) SeedSize() int {
	if p.Suite == 3 {
		return 64
	}
	return 32
}

// FillSize is the randomness that a path of that many hops takes besides.
func (p Params) FillSize(hops int) int {
	slot := 32 + 22 + p.NonceSize
	if p.Suite == 3 {
		slot += 1088
	}
	return (p.MaxHops - hops) * slot
}

// An Implementation is the code that a digest pins.
type Implementation struct {
	// Form returns an onion for each recipe, all along the same hops.
	Form func(p Params, hops []Receiver, recipes []Recipe) [][]byte
	// Peel returns a layer for each onion, or nil if it is invalid.
	Peel func(p Params, hop Receiver, onions [][]byte) []*Layer
}

// Digest runs the procedure that README.md gives.
func (impl Implementation) Digest(batches int) Digest {
	d := Digest{Case: Valid(fmt.Sprintf("batches 0 to %d", batches-1)), Batches: batches}
	hash := sha256.New()
	for batch := range batches {
		s := NewStream(fmt.Sprintf("ramson digest %d", batch))
		p, hops, recipes := s.batch(batch)
		onions := impl.Form(p, hops, recipes)
		d.Onions += len(onions)
		hash.Write(slices.Concat(onions...))
		for _, hop := range hops {
			damaged := slices.Clone(onions[0])
			damaged[s.below(len(damaged))] ^= 0x80
			layers := impl.Peel(p, hop, slices.Insert(onions, s.below(len(recipes)+1), damaged))
			onions = nil
			for _, l := range layers {
				if l == nil {
					hash.Write([]byte("invalid"))
					continue
				}
				hash.Write(slices.Concat([]byte(l.Kind), l.Tag, l.Nonce, l.Message, l.Onion))
				if l.Next != nil {
					hash.Write(binary.BigEndian.AppendUint32(nil, *l.Next))
					onions = append(onions, l.Onion)
				}
			}
		}
	}
	d.SHA256 = hash.Sum(nil)
	return d
}

func (s Stream) batch(number int) (Params, []Receiver, []Recipe) {
	p := Params{Suite: uint16(1 + number%2), MaxHops: 1 + s.below(6), NonceSize: s.below(256), MessageSize: s.below(300)}
	hops, recipes := make([]Receiver, 1+s.below(p.MaxHops)), make([]Recipe, 1+s.below(20))
	switch number % 20 {
	case 9:
		p.Suite = 3
	case 18, 19: // past one byte of MaxHops, and two of MessageSize
		p.MaxHops, p.MessageSize, recipes = p.MaxHops+256, p.MessageSize+65536, recipes[:1]
	}
	for i := range hops {
		hops[i] = Receiver{ID: s.u32(), PrivateKey: s.Bytes(32), Context: s.Bytes(s.below(40))}
	}
	for i := range recipes {
		r := &recipes[i]
		if r.Dummy = s.below(4) == 0; !r.Dummy {
			r.Message = s.Bytes(s.below(p.MessageSize + 1))
		}
		for range hops {
			r.Nonces = append(r.Nonces, s.Bytes(s.below(p.NonceSize+1)))
			r.Seeds = append(r.Seeds, s.Bytes(p.SeedSize()))
		}
		r.Fill = s.Bytes(p.FillSize(len(hops)))
	}
	return p, hops, recipes
}
