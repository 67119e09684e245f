package engine

import (
	"crypto/rand"
	"encoding/binary"

	"github.com/ramson-project/ramson/onion"
)

// random is what a party needs of a math/rand/v2 Rand.
type random interface {
	IntN(n int) int
	Shuffle(n int, swap func(i, j int))
}

// systemSource lets math/rand/v2's unbiased IntN and Shuffle draw from
// crypto/rand. It keeps nothing, so it has no state to leak or to repeat.
type systemSource struct{}

func (systemSource) Uint64() uint64 {
	var b [8]byte
	rand.Read(b[:])
	return binary.LittleEndian.Uint64(b[:])
}

// IntN draws uniformly from 0 to n−1.
func (e *Engine) IntN(n int) int { return e.random.IntN(n) }

// Dummies returns n dummies whose hops are drawn uniformly and independently from
// all the parties.
func (e *Engine) Dummies(n, hops int) ([]Route, error) {
	routes := make([]Route, n)
	batch := max(1, formLayers/hops)
	for i := range routes {
		if i%batch == 0 {
			if err := e.beforeBatch(); err != nil {
				return nil, err
			}
		}
		path := make([]onion.PartyID, hops)
		for hop := range path {
			path[hop] = onion.PartyID(e.IntN(e.directory.Len()))
		}
		routes[i] = Route{Path: path, Dummy: true}
	}
	return routes, nil
}

// shuffle puts a batch in uniformly random order. Every batch that leaves a party
// goes through it, or its order would link onions that their bytes do not.
func shuffle[T any](e *Engine, batch []T) []T {
	if len(batch) > 1 {
		e.random.Shuffle(len(batch), func(i, j int) { batch[i], batch[j] = batch[j], batch[i] })
	}
	return batch
}
