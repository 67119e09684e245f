package main

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"
)

// A bundle is one NATS message: the round as a big-endian uint32, and then one or
// more onions. All of a session's onions have one size, so there is no length
// field to trust. Nor is there a signature: each onion authenticates itself, and
// its round.
const (
	headerSize = 4
	maxBundle  = 4 << 20 // room for the largest onion there is
)

func encodeBundle(round int, onions [][]byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(round)), bytes.Join(onions, nil)...)
}

// An inbox holds the onions of the open round and of the next. It is safe for
// concurrent use.
type inbox struct {
	onionSize int
	capacity  int // onions per round

	mu      sync.Mutex
	closed  int64       // rounds taken so far
	rounds  [2][][]byte // the open round, and the next
	refused refused
}

// refused counts what an inbox turned away.
type refused struct {
	malformed, late, early int // bundles
	overrun                int // onions
}

func (in *inbox) add(bundle []byte) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(bundle) <= headerSize || (len(bundle)-headerSize)%in.onionSize != 0 {
		in.refused.malformed++
		return
	}
	switch ahead := int64(binary.BigEndian.Uint32(bundle)) - (in.closed + 1); {
	case ahead < 0:
		in.refused.late++
	case ahead > 1:
		in.refused.early++
	default:
		for o := range slices.Chunk(bundle[headerSize:], in.onionSize) {
			if len(in.rounds[ahead]) == in.capacity {
				in.refused.overrun++
				continue
			}
			// A copy, or one onion could keep a huge bundle in memory.
			in.rounds[ahead] = append(in.rounds[ahead], bytes.Clone(o))
		}
	}
}

// take closes the open round, and returns its onions.
func (in *inbox) take() [][]byte {
	in.mu.Lock()
	defer in.mu.Unlock()
	onions := in.rounds[0]
	in.rounds = [2][][]byte{in.rounds[1], nil}
	in.closed++
	return onions
}

// takeRefused returns the counts since its last call.
func (in *inbox) takeRefused() (r refused) {
	in.mu.Lock()
	defer in.mu.Unlock()
	r, in.refused = in.refused, r
	return r
}
