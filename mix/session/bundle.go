package session

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// A Bundle is what a transport carries: onions of one round, for one party.
type Bundle struct {
	To onion.PartyID // may be the sender itself

	// Data is the round as a big-endian uint32, and then one or more onions.
	// They have one size, so there is no length to trust. Nor is there a
	// signature: each onion authenticates itself, its session and its round.
	Data []byte
}

// BundleLimit is the most bytes in a bundle. The largest onion fits.
const BundleLimit = 4 << 20

const headerSize = 4

// perBundle returns how many onions fit in a link's largest bundle.
func perBundle(link Link, onionSize int) (int, error) {
	limit := link.MaxBundle()
	if limit < headerSize+onionSize {
		return 0, fmt.Errorf("an onion needs a bundle of %d bytes, over the transport's limit of %d", headerSize+onionSize, limit)
	}
	return (min(limit, BundleLimit) - headerSize) / onionSize, nil
}

// pack groups a round's packets by recipient. On each link they stay in the
// party's random order.
func pack(round int, packets []mix.Packet, perBundle int) (bundles []Bundle) {
	byParty := map[onion.PartyID][][]byte{}
	for _, p := range packets {
		byParty[p.To] = append(byParty[p.To], p.Onion)
	}
	header := binary.BigEndian.AppendUint32(nil, uint32(round))
	for _, to := range slices.Sorted(maps.Keys(byParty)) {
		for onions := range slices.Chunk(byParty[to], perBundle) {
			bundles = append(bundles, Bundle{to, bytes.Join(append([][]byte{header}, onions...), nil)})
		}
	}
	return bundles
}

// An inbox holds the onions of the open round and of the next. It is safe for
// concurrent use.
type inbox struct {
	onionSize int

	mu      sync.Mutex
	caps    []int       // of the rounds still to be taken
	taken   int64       // rounds
	rounds  [2][][]byte // the open round, and the next
	refused refused
}

// refused counts what an inbox turned away.
type refused struct {
	malformed, late, early    int64 // bundles
	misfit, mistimed, overrun int64 // onions, or room for them
}

func (in *inbox) add(bundle []byte) {
	in.mu.Lock()
	defer in.mu.Unlock()
	count := max(1, (len(bundle)-headerSize)/in.onionSize)
	if len(bundle) != headerSize+count*in.onionSize {
		in.refused.malformed++
		in.refused.misfit += int64(count)
		return
	}
	switch ahead := int64(binary.BigEndian.Uint32(bundle)) - (in.taken + 1); {
	case ahead < 0:
		in.refused.late++
		in.refused.mistimed += int64(count)
	case ahead > 1 || ahead >= int64(len(in.caps)):
		in.refused.early++
		in.refused.mistimed += int64(count)
	default:
		kept := min(count, in.caps[ahead]-len(in.rounds[ahead]))
		in.refused.overrun += int64(count - kept)
		// A copy, or one onion could keep a huge bundle in memory.
		onions := bytes.Clone(bundle[headerSize:][:kept*in.onionSize])
		in.rounds[ahead] = slices.AppendSeq(in.rounds[ahead], slices.Chunk(onions, in.onionSize))
	}
}

// take closes the open round. It returns its onions, and what was refused since
// the last call.
func (in *inbox) take() ([][]byte, refused) {
	in.mu.Lock()
	defer in.mu.Unlock()
	onions, counts := in.rounds[0], in.refused
	in.caps, in.taken = in.caps[1:], in.taken+1
	in.rounds, in.refused = [2][][]byte{in.rounds[1], nil}, refused{}
	return onions, counts
}
