package onion

import (
	"errors"
	"sync"
)

// The errors of [ReplayFilter.Add]. After either, drop the onion.
var (
	ErrReplay     = errors.New("onion: replayed onion")
	ErrFilterFull = errors.New("onion: replay filter is full")
)

// A ReplayFilter remembers the tags of valid onions. A relay needs one, since a
// replayed onion peels to the same bytes and so gives its route away.
//
// The filter is exact and never forgets. Use one per context, and replace it
// when the context changes: older onions are invalid from then on. It is safe
// for concurrent use. A nil or zero ReplayFilter is always full.
//
// The filter lives in memory only. A relay that restarts and goes on under the
// same key and context accepts every earlier onion again, and a replay then
// traces it. So store each epoch's number before you peel in it, and after a
// restart peel nothing until a later epoch, or take a new key. For the same
// reason, whatever shares a key must share one filter. [docs/relay.md] has a whole
// relay.
//
// [docs/relay.md]: https://github.com/ramson-project/ramson/blob/main/docs/relay.md
type ReplayFilter struct {
	capacity int

	mu   sync.Mutex
	seen map[[32]byte]struct{}
}

// NewReplayFilter returns a filter that takes up to capacity tags. Its memory
// grows with the tags it holds.
func NewReplayFilter(capacity int) *ReplayFilter {
	const sizeHintLimit = 4096
	return &ReplayFilter{capacity: capacity, seen: make(map[[32]byte]struct{}, max(0, min(capacity, sizeHintLimit)))}
}

// Add checks and records a [Result]'s Tag in one step. It returns nil if the tag
// is new, [ErrReplay] if it is not, and [ErrFilterFull] if it is new but there is
// no room to record it.
func (f *ReplayFilter) Add(tag [32]byte) error {
	if f == nil {
		return ErrFilterFull
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if _, ok := f.seen[tag]; ok {
		return ErrReplay
	}
	if len(f.seen) >= f.capacity {
		return ErrFilterFull
	}
	f.seen[tag] = struct{}{}
	return nil
}
