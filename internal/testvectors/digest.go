package testvectors

import (
	"crypto/sha256"
	"crypto/sha3"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/ramson-project/ramson/internal/testvectors/reference"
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

// NewDigest runs the procedure that README.md gives on an implementation. form returns
// the onion of each Form, and peel the layer of each onion, or nil if it is invalid.
func NewDigest(batches int, form func([]Form) [][]byte,
	peel func(reference.Params, Receiver, [][]byte) []*Layer) Digest {
	d := Digest{Case: Valid(fmt.Sprintf("batches 0 to %d", batches-1)), Batches: batches}
	hash := sha256.New()
	for batch := range batches {
		s := NewStream(fmt.Sprintf("ramson digest %d", batch))
		forms := s.batch(batch)
		onions := form(forms)
		d.Onions += len(onions)
		hash.Write(slices.Concat(onions...))
		for _, hop := range forms[0].Path {
			damaged := slices.Clone(onions[0])
			damaged[s.below(len(damaged))] ^= 0x80
			layers := peel(forms[0].Params, hop.Receiver, slices.Insert(onions, s.below(len(forms)+1), damaged))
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

func (s Stream) batch(number int) []Form {
	p := reference.Params{Suite: uint16(1 + number%2)}
	p.MaxHops, p.NonceSize, p.MessageSize = 1+s.below(6), s.below(256), s.below(300)
	hops, forms := make([]Receiver, 1+s.below(p.MaxHops)), make([]Form, 1+s.below(20))
	switch number % 20 {
	case 9:
		p.Suite = 3
	case 18, 19: // past one byte of MaxHops, and two of MessageSize
		p.MaxHops, p.MessageSize, forms = p.MaxHops+256, p.MessageSize+65536, forms[:1]
	}
	for i := range hops {
		hops[i] = Receiver{ID: s.u32(), PrivateKey: s.Bytes(32), Context: s.Bytes(s.below(40))}
	}
	for i := range forms {
		f := Form{Params: p, Dummy: s.below(4) == 0}
		if !f.Dummy {
			f.Message = s.Bytes(s.below(p.MessageSize + 1))
		}
		for _, h := range hops {
			nonce := s.Bytes(s.below(p.NonceSize + 1))
			f.Path = append(f.Path, Hop{Receiver: h, Nonce: nonce, Seed: s.Bytes(p.SeedSize())})
		}
		f.Fill = s.Bytes(p.FillSize(len(hops)))
		forms[i] = f
	}
	return forms
}
