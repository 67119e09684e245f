// Package checkpoint says which checkpoint onions two parties owe each other,
// and counts those that do not come. It is how a party in Π_a notices that
// onions are being dropped, and it can be used without package mix.
//
// Both parties of a pair compute the same [Schedule] entries from their
// pairwise PRF. For each entry, each of them sends a dummy onion that has the
// other as its hop in that round, with the entry's nonce in that layer. Each
// then expects the other's, and a [Tally] counts the missing. [docs/format.md]
// specifies the schedule.
//
// A schedule is secret. Whoever knows it can drop other onions unnoticed, and
// subtract the dummies from the traffic. Which slots are used decides what a
// party does next, so Schedule branches on that, though never on a key.
//
// [docs/format.md]: https://github.com/ramson-project/ramson/blob/main/docs/format.md
package checkpoint

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
)

const (
	// NonceSize is the length of a checkpoint's nonce.
	NonceSize = 16
	// MaxCheckpoints is the limit on [Params.Checkpoints].
	MaxCheckpoints = 1 << 16
)

// Params are what all parties must agree on.
type Params struct {
	Parties     int // the paper's N
	Rounds      int // the paper's L: rounds 1 to L have checkpoints
	Checkpoints int // μ = α·log²λ: how many a party expects per round, on average
}

// Validate reports the first field of p that is out of range.
func (p Params) Validate() error {
	switch {
	case p.Parties < 1 || p.Parties > math.MaxInt32:
		return fmt.Errorf("checkpoint: Parties is %d, must be 1 to %d", p.Parties, math.MaxInt32)
	case p.Rounds < 1 || p.Rounds > onion.HopLimit:
		return fmt.Errorf("checkpoint: Rounds is %d, must be 1 to %d", p.Rounds, onion.HopLimit)
	case p.Checkpoints < 1 || p.Checkpoints > MaxCheckpoints:
		return fmt.Errorf("checkpoint: Checkpoints is %d, must be 1 to %d", p.Checkpoints, MaxCheckpoints)
	}
	return nil
}

// Slots returns S = ⌈2μ/N⌉, or 0 if p is not valid. A pair has S slots in each
// round, and each holds a checkpoint with probability μ/(N·S), at most a half.
// With the paper's single slot, a small network would fill them all, and a
// fixed number of dummies hides nothing.
func (p Params) Slots() int {
	if p.Validate() != nil {
		return 0
	}
	return (2*p.Checkpoints-1)/p.Parties + 1
}

// A Checkpoint is one dummy onion to send, and one to expect.
type Checkpoint struct {
	Round int // from 1
	Peer  onion.PartyID
	Nonce [NonceSize]byte
}

// The last byte of the PRF's input.
const (
	purposeUse   = 0
	purposeNonce = 1
)

// Schedule returns the checkpoints of party self, ordered by round, peer and
// slot. keys[k] is the key that self shares with party k.
//
// A party is its own peer too. Other pairs make dummies two at a time, so
// without that the parity of all traffic would be that of the real messages.
//
// Never use a session number twice with the same keys: the dummies would repeat,
// and an observer could subtract them.
func Schedule(p Params, session uint64, self onion.PartyID, keys []*prf.Key) ([]Checkpoint, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if len(keys) != p.Parties {
		return nil, fmt.Errorf("checkpoint: %d keys for %d parties", len(keys), p.Parties)
	}
	if uint64(self) >= uint64(p.Parties) {
		return nil, fmt.Errorf("checkpoint: party %d is not among the %d parties", self, p.Parties)
	}
	slots := p.Slots()
	below, _ := bits.Div64(uint64(p.Checkpoints), 0, uint64(p.Parties)*uint64(slots)) // ⌊2^64·μ/(N·S)⌋

	var schedule []Checkpoint
	in := make([]byte, 0, 64)
	for round := 1; round <= p.Rounds; round++ {
		for k, key := range keys {
			peer := onion.PartyID(k)
			for slot := range slots {
				in = appendInput(in[:0], self, peer, session, round, slot)
				out, err := key.Eval(append(in, purposeUse))
				if err != nil {
					return nil, fmt.Errorf("checkpoint: keys[%d]: %w", k, err)
				}
				if binary.BigEndian.Uint64(out[:]) < below {
					out, _ = key.Eval(append(in, purposeNonce)) // the key has just worked
					schedule = append(schedule, Checkpoint{round, peer, [NonceSize]byte(out[:])})
				}
			}
		}
	}
	return schedule, nil
}

// appendInput appends the PRF's input for one slot, less the purpose. Session
// and round have a field each: the paper adds them, which would give round 2 of
// session 1 the nonces of round 1 of session 2.
func appendInput(b []byte, self, peer onion.PartyID, session uint64, round, slot int) []byte {
	b = append(b, "ramson checkpoint v1"...)
	b = binary.BigEndian.AppendUint32(b, uint32(min(self, peer)))
	b = binary.BigEndian.AppendUint32(b, uint32(max(self, peer)))
	b = binary.BigEndian.AppendUint64(b, session)
	b = binary.BigEndian.AppendUint32(b, uint32(round))
	return binary.BigEndian.AppendUint32(b, uint32(slot))
}
