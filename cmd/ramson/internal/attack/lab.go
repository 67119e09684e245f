// Package attack measures privacy by running adversaries against real parties in
// the simulator. An adversary's guess rests on public knowledge and on the hooks
// of [sim.Adversary] alone. Each one wins against a weakened party or weak
// parameters in this package's tests, so that a blind result means something.
//
// A blind result shows that one adversary failed. It is not a proof.
package attack

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/ramson-project/ramson/internal/parallel"
	"github.com/ramson-project/ramson/internal/parties"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

// A Lab is the setting of an experiment. Its results follow from its Seed and its
// Network's, on any number of cores. The command sees to it that two parties are honest, and that an adversary meets
// only the protocol that it is written for.
type Lab struct {
	Network  *sim.Network
	Protocol mix.Profiler    // valid for the Network; the adversary knows its parameters
	Corrupt  []onion.PartyID // the same in every trial
	Epsilon  float64         // at which Belief and Collect measure δ
	Trials   int
	Seed     uint64

	// Collector, if not nil, is the corrupt party that Collect and Drop look inside.
	Collector *onion.PartyID

	// Bodies are what the honest parties send, in turn. No adversary here reads
	// them. MessageSize is raised to fit the longest.
	Bodies      [][]byte
	MessageSize int

	// Serial runs one trial at a time on all cores, which takes less memory than
	// a trial on each.
	Serial bool

	// Progress, if not nil, is called after each session, one call at a time.
	Progress func(done, sessions int)
}

// A trial is one session. Adversaries are given only its cast.
type trial struct {
	cast
	input  [][]mix.Message
	random *rand.Rand
}

// A cast is what the adversary is told of a trial. Its four parties are honest.
// Every honest party sends one message and gets one, and the others are silent.
type cast struct {
	session      uint64
	honest       []onion.PartyID // the target first, and then its partner
	first, other onion.PartyID   // the recipients of those two
}

func (c cast) target() onion.PartyID  { return c.honest[0] }
func (c cast) partner() onion.PartyID { return c.honest[1] }

func (l *Lab) parties() int { return l.Network.Directory().Len() }

func (l *Lab) profile() mix.Profile { return l.Protocol.Profile(l.parties()) }

// hops returns L. The recipients get their onions in round L+1.
func (l *Lab) hops() int { return l.Protocol.Onion(0, 0).MaxHops - 1 }

func (l *Lab) honest() []onion.PartyID {
	corrupt := make([]bool, l.parties())
	for _, id := range l.Corrupt {
		corrupt[id] = true
	}
	return slices.DeleteFunc(parties.First(l.parties(), nil), func(id onion.PartyID) bool { return corrupt[id] })
}

// each calls f for trials 0 to n−1, side by side.
func (l *Lab) each(n int, f func(i int, t trial) error) error {
	workers := 0
	if l.Serial {
		workers = 1
	}
	var mu sync.Mutex
	done := 0
	return parallel.For(workers, n, func(i int) error {
		if err := f(i, l.newTrial(i)); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if done++; l.Progress != nil {
			l.Progress(done, n)
		}
		return nil
	})
}

// newTrial gives each trial its own session number: with one used twice, the
// dummies would repeat.
func (l *Lab) newTrial(i int) trial {
	t := trial{cast: cast{session: uint64(i) + 1, honest: l.honest()}, input: make([][]mix.Message, l.parties())}
	seed := sha256.Sum256(fmt.Appendf(nil, "ramson attack %d %d", l.Seed, t.session))
	t.random = rand.New(rand.NewChaCha8(seed))
	t.random.Shuffle(len(t.honest), func(i, j int) { t.honest[i], t.honest[j] = t.honest[j], t.honest[i] })
	for from, to := range t.random.Perm(len(t.honest)) {
		m := mix.Message{To: t.honest[to]}
		if len(l.Bodies) > 0 {
			m.Body = l.Bodies[from%len(l.Bodies)]
		}
		t.input[t.honest[from]] = []mix.Message{m}
	}
	t.first, t.other = t.input[t.target()][0].To, t.input[t.partner()][0].To
	return t
}

func (l *Lab) run(ctx context.Context, t trial, a sim.Adversary) (*sim.Report, error) {
	s := sim.Session{Protocol: sim.Of(l.Protocol), Number: t.session, Input: t.input, Adversary: a}
	s.MessageSize = l.MessageSize
	if !l.Serial {
		s.Workers = 1
	}
	return l.Network.Run(ctx, s)
}
