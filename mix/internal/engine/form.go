package engine

import (
	"fmt"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

// A Route is an onion to form. Its first hop peels it in the round in which it
// is sent.
type Route struct {
	Path  []onion.PartyID // the recipient last
	Body  []byte
	Dummy bool

	Nonce   []byte // for Path[NonceAt]; the other hops get none
	NonceAt int
}

// OneMessage is the start of a protocol in which each party sends exactly one
// onion: its message, or else ⊥ to silentTo. servers is the path before the
// recipient.
func OneMessage(msgs []mix.Message, servers []onion.PartyID, silentTo onion.PartyID) ([]Route, error) {
	switch len(msgs) {
	case 0:
		return []Route{{Path: append(servers, silentTo), Dummy: true}}, nil
	case 1:
		return []Route{{Path: append(servers, msgs[0].To), Body: msgs[0].Body}}, nil
	}
	return nil, fmt.Errorf("mix: %d messages, but in this protocol a party sends at most one per session", len(msgs))
}

// formLayers is about the most layers that a worker takes at a time.
const formLayers = 1024

// form makes the onions to send in the given round. The routes have one length.
func (e *Engine) form(round int, routes []Route) ([]mix.Packet, error) {
	if len(routes) == 0 {
		return nil, nil
	}
	length := len(routes[0].Path)
	contexts := make([][]byte, length)
	for i := range contexts {
		contexts[i] = e.Context(round + i)
	}
	packets := make([]mix.Packet, len(routes))
	unit, limit := max(1, lanes/length), max(1, e.batchLimit(formLayers)/length)
	err := e.inBatches(len(routes), unit, limit, func(from, to int) error {
		requests := make([]onion.Request, to-from)
		for i, r := range routes[from:to] {
			path := make([]onion.Hop, length)
			for j, id := range r.Path {
				path[j] = onion.Hop{ID: id, Key: e.directory.Member(id).OnionKey(), Context: contexts[j]}
			}
			path[r.NonceAt].Nonce = r.Nonce
			requests[i] = onion.Request{Path: path, Message: r.Body, Dummy: r.Dummy}
		}
		onions, err := onion.FormBatch(e.shape, requests)
		for i, o := range onions {
			packets[from+i] = mix.Packet{To: routes[from+i].Path[0], Onion: o}
		}
		return err
	})
	return packets, err
}
