package session

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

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
func perBundle(limit, onionSize int) (int, error) {
	if limit < headerSize+onionSize {
		return 0, fmt.Errorf("an onion needs a bundle of %d bytes, over the transport's limit of %d",
			headerSize+onionSize, limit)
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
