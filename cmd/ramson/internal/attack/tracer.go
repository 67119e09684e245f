package attack

import (
	"slices"

	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// A tracer follows one onion of each of some senders. A watched server passes its
// belief on as it is, and any other spreads it evenly over all that it sends. In
// Π_p that is exact for an adversary that knows nobody's recipient.
type tracer struct {
	senders int
	corrupt []onion.PartyID
	flight  []suspect         // this round's onions, less the adversary's own
	peeled  map[string]string // what onions became at corrupt parties
	own     map[string]bool   // the adversary's own onions of the next round
}

type suspect struct {
	to    onion.PartyID
	onion string

	// belief[i] is the chance that this is the onion of sender i. Suspects
	// share these slices, so none is ever changed.
	belief []float64

	// inLine marks the first sender's onion, if servers keep their batches in
	// order. If they shuffle, it marks a random draw from the belief.
	inLine bool
}

// newTracer starts each sender as a server that holds nothing but its own onion.
func newTracer(senders, corrupt []onion.PartyID) *tracer {
	t := &tracer{senders: len(senders), corrupt: corrupt}
	for i, sender := range senders {
		belief := make([]float64, len(senders))
		belief[i] = 1
		t.flight = append(t.flight, suspect{to: sender, belief: belief, inLine: i == 0})
	}
	return t
}

func (t *tracer) inspect(_ int, peelings []sim.Peeling) {
	t.peeled, t.own = map[string]string{}, map[string]bool{}
	for _, p := range peelings {
		if p.Own {
			t.own[string(p.Peeled.Onion)] = true
		} else {
			t.peeled[string(p.Received)] = string(p.Peeled.Onion)
		}
	}
}

func (t *tracer) watch(round int, links []sim.Transmission) {
	followed, batches := map[string]suspect{}, map[onion.PartyID][]suspect{}
	for _, s := range t.flight {
		if next, ok := t.peeled[s.onion]; ok {
			followed[next] = s
		} else {
			batches[s.to] = append(batches[s.to], s)
		}
	}
	links = slices.DeleteFunc(slices.Clone(links), func(l sim.Transmission) bool {
		return t.own[string(l.Onion)] || round == 1 && slices.Contains(t.corrupt, l.From)
	})
	t.flight = t.flight[:0]
	for len(links) > 0 {
		n := 1 // links come by sender
		for n < len(links) && links[n].From == links[0].From {
			n++
		}
		in := batches[links[0].From]
		average := t.sum(in, 1/float64(n))
		for i, l := range links[:n] {
			s, ok := followed[string(l.Onion)]
			if !ok {
				s = suspect{belief: average, inLine: i < len(in) && in[i].inLine}
			}
			s.to, s.onion = l.To, string(l.Onion)
			t.flight = append(t.flight, s)
		}
		links = links[n:]
	}
}

// prune is watch for an active adversary, which lets through only what may be the first sender's onion.
func (t *tracer) prune(round int, links []sim.Transmission) []sim.Transmission {
	t.watch(round, links)
	t.flight = slices.DeleteFunc(t.flight, func(s suspect) bool { return s.belief[0] == 0 })
	kept := make(map[string]bool, len(t.flight))
	for _, s := range t.flight {
		kept[s.onion] = true
	}
	return slices.DeleteFunc(links, func(l sim.Transmission) bool { return !kept[string(l.Onion)] })
}

func (t *tracer) sum(suspects []suspect, weight float64) []float64 {
	total := make([]float64, t.senders)
	for _, s := range suspects {
		for i, b := range s.belief {
			total[i] += weight * b
		}
	}
	return total
}

func (t *tracer) goingTo(id onion.PartyID) []suspect {
	return slices.DeleteFunc(slices.Clone(t.flight), func(s suspect) bool { return s.to != id })
}

// beliefAt returns each sender's chance that its onion is going to a party.
func (t *tracer) beliefAt(id onion.PartyID) []float64 { return t.sum(t.goingTo(id), 1) }

// distance returns the squared distance of a belief from uniform, as a mean over
// the senders.
func (t *tracer) distance() float64 {
	uniform, total := 1/float64(len(t.flight)), 0.0
	for _, s := range t.flight {
		for _, b := range s.belief {
			total += (b - uniform) * (b - uniform)
		}
	}
	return total / float64(t.senders)
}
