package engine

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/ramson-project/ramson/internal/testhook"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/onion"
)

func init() { testhook.Fit = fit }

// fit swaps whole parts of the engine, so that no other file has a switch, and
// nothing here runs in an importer's party.
func fit(party mix.Party, s testhook.Settings) {
	e := Of(party)
	e.random = rand.New(rand.NewChaCha8(s.Seed))
	if s.Flaws.NoShuffle {
		e.random = unshuffled{e.random}
	}
	if r, ok := e.rules.(interface{ DropSelfPairs() }); ok && s.Flaws.NoSelfPairs {
		r.DropSelfPairs()
	}
	if s.Flaws.NoNoise {
		e.rules = noiseless{e.rules}
	}
	peel := e.peel
	e.peel = func(onions [][]byte) ([]onion.Result, []error) {
		results, errs := peel(onions)
		for i := range results {
			if errs[i] == nil && s.Inspect != nil {
				s.Inspect(onions[i], results[i])
			}
			if s.Flaws.NoReplayCheck { // no two tags are alike
				binary.BigEndian.PutUint64(results[i].Tag[:], uint64(i))
			}
		}
		return results, errs
	}
}

type unshuffled struct{ random }

func (unshuffled) Shuffle(int, func(i, j int)) {}

type noiseless struct{ Rules }

func (r noiseless) EndRound(e *Engine, round int, relayed []onion.Result, stats *mix.Stats) ([]Route, error) {
	_, err := r.Rules.EndRound(e, round, relayed, stats)
	stats.Padding = 0
	return nil, err
}
