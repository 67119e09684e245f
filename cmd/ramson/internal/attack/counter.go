package attack

import "github.com/ramson-project/ramson/mix/sim"

// A counter counts what each party sends in the first round and gets in the last.
type counter struct {
	hops           int
	sent, received []float64
	cover          map[string]bool // onions of the last round that hold no honest message
}

func (l *Lab) newCounter() *counter {
	return &counter{l.hops(), make([]float64, l.parties()), make([]float64, l.parties()), map[string]bool{}}
}

func (c *counter) watch(round int, links []sim.Transmission) {
	for _, t := range links {
		if round == 1 {
			c.sent[t.From]++
		}
		if round == c.hops+1 && !c.cover[string(t.Onion)] {
			c.received[t.To]++
		}
	}
}

// inspect takes out of the counts the corrupt parties' own onions, and dummies
// that showed them a checkpoint at the last hop.
func (c *counter) inspect(round int, peelings []sim.Peeling) {
	for _, p := range peelings {
		if round == c.hops && (p.Own || len(p.Peeled.Nonce) > 0) {
			c.cover[string(p.Peeled.Onion)] = true
		}
	}
}

// surplus is how many more onions the first recipient got than the other.
func (c *counter) surplus(who cast) float64 { return c.received[who.first] - c.received[who.other] }
