package session

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"
	"time"

	"github.com/ramson-project/ramson/mix"
)

// An outbox holds the packets of the next round. It is safe for concurrent use.
type outbox struct {
	mu      sync.Mutex
	round   int
	packets []mix.Packet
	hasLeft bool
}

// put reports whether it was in time. It reads the clock under the lock, so that
// whatever it accepts is there for a take at the deadline.
func (o *outbox) put(round int, packets []mix.Packet, deadline time.Time) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	inTime := time.Now().Before(deadline)
	if inTime {
		o.round, o.packets = round, packets
	}
	return inTime
}

// leave says that the party has left the session, as when it aborts.
func (o *outbox) leave() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.hasLeft = true
}

func (o *outbox) take(round int) (packets []mix.Packet, hasLeft bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.round == round {
		packets, o.packets = o.packets, nil
	}
	return packets, o.hasLeft
}

// An inbox holds the onions of the open round and of the next. It is safe for
// concurrent use.
type inbox struct {
	spec      Spec
	onionSize int

	mu       sync.Mutex
	caps     []int       // of the rounds still to be taken
	taken    int64       // rounds
	rounds   [2][][]byte // the open round, and the next
	arrivals arrivals
}

// arrivals counts what an inbox turned away, and what it kept that came early.
type arrivals struct {
	malformed, late, tooEarly int64 // bundles
	misfit, mistimed, overrun int64 // onions, or room for them
	early                     earliness
}

// earliness counts onions that came at least that share of a round before it opened.
type earliness struct{ byAQuarter, byHalf int64 }

func (in *inbox) add(bundle []byte) {
	in.mu.Lock()
	defer in.mu.Unlock()
	count := max(1, (len(bundle)-headerSize)/in.onionSize)
	if len(bundle) != headerSize+count*in.onionSize {
		in.arrivals.malformed++
		in.arrivals.misfit += int64(count)
		return
	}
	round := int64(binary.BigEndian.Uint32(bundle))
	ahead := round - (in.taken + 1)
	switch {
	case ahead > 1 || ahead >= int64(len(in.caps)):
		in.arrivals.tooEarly++
		in.arrivals.mistimed += int64(count)
	// The clock closes a round, so that a busy node listens no longer than an idle one.
	case ahead < 0 || !time.Now().Before(in.spec.closes(int(round))):
		in.arrivals.late++
		in.arrivals.mistimed += int64(count)
	default:
		kept := min(count, in.caps[ahead]-len(in.rounds[ahead]))
		in.arrivals.overrun += int64(count - kept)
		in.countIfEarly(int(round), kept)
		// A copy, or one onion could keep a huge bundle in memory.
		onions := bytes.Clone(bundle[headerSize:][:kept*in.onionSize])
		in.rounds[ahead] = slices.AppendSeq(in.rounds[ahead], slices.Chunk(onions, in.onionSize))
	}
}

func (in *inbox) countIfEarly(round, onions int) {
	early := time.Until(in.spec.opens(round))
	if early >= in.spec.Round/4 {
		in.arrivals.early.byAQuarter += int64(onions)
	}
	if early >= in.spec.Round/2 {
		in.arrivals.early.byHalf += int64(onions)
	}
}

// take returns the open round's onions, and the counts since the last call.
func (in *inbox) take() ([][]byte, arrivals) {
	in.mu.Lock()
	defer in.mu.Unlock()
	onions, counts := in.rounds[0], in.arrivals
	in.caps, in.taken = in.caps[1:], in.taken+1
	in.rounds, in.arrivals = [2][][]byte{in.rounds[1], nil}, arrivals{}
	return onions, counts
}
