package sim_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/sim"
	"github.com/ramson-project/ramson/onion"
)

var protocols = []sim.Protocol{smallActive, smallPassive, smallPadded}

func TestWithoutTamperAnAdversaryChangesNothing(t *testing.T) {
	for _, p := range protocols {
		s := sim.Session{Protocol: p, Input: mixtest.Ring(4, 1)}
		want := run(t, 1, s)
		s.Adversary = sim.Adversary{
			Corrupt: mixtest.IDs(4),
			Watch: func(_ int, links []sim.Transmission) {
				for _, l := range links {
					clear(l.Onion)
				}
				clear(links)
			},
			Inspect: func(_ int, peelings []sim.Peeling) {
				for _, p := range peelings {
					clear(p.Received)
					clear(p.Peeled.Onion)
					clear(p.Peeled.Nonce)
					clear(p.Peeled.Message)
				}
			},
			Keys: func(k sim.Keyring) {
				for _, c := range k.Contexts {
					clear(c)
				}
			},
		}
		assert.Equal(t, want, run(t, 1, s))
	}
}

// The truth comes from peeling every link with every key, which a first run on
// the same network gives away.
func TestInspectShowsWhatCorruptPartiesKnowAndNoMore(t *testing.T) {
	const corrupt = 1
	for _, p := range protocols {
		var all sim.Keyring
		run(t, 1, sim.Session{Protocol: p, Input: mixtest.Ring(4, 1), Adversary: sim.Adversary{
			Corrupt: mixtest.IDs(4), Keys: func(k sim.Keyring) { all = k },
		}})

		var want []sim.Peeling
		formedBy, kinds := map[string]onion.PartyID{}, map[[2]bool]int{}
		run(t, 1, sim.Session{Protocol: p, Input: mixtest.Ring(4, 1), Adversary: sim.Adversary{
			Corrupt: []onion.PartyID{corrupt},
			Watch: func(round int, links []sim.Transmission) {
				want = nil
				slices.SortStableFunc(links, func(a, b sim.Transmission) int { return int(a.To) - int(b.To) })
				for _, l := range links {
					sender, relayed := formedBy[string(l.Onion)]
					if !relayed {
						sender = l.From
					}
					peeled := must(onion.ProcOnion(all.Params, all.Identities[l.To].OnionKey(), l.To, all.Contexts[round-1], l.Onion))
					formedBy[string(peeled.Onion)] = sender
					kinds[[2]bool{l.To == corrupt, sender == corrupt}]++
					if l.To == corrupt || sender == corrupt {
						want = append(want, sim.Peeling{Party: l.To, Received: l.Onion, Peeled: peeled, Own: sender == corrupt})
					}
				}
			},
			Inspect: func(round int, got []sim.Peeling) { assert.Equal(t, want, got, "round %d", round) },
		}})
		assert.Len(t, kinds, 4, "honest and corrupt onions, at honest and corrupt parties")
	}
}

func TestWithNoCorruptPartyThereIsNothingToInspectAndNoKey(t *testing.T) {
	calls := 0
	run(t, 1, sim.Session{Protocol: smallActive, Adversary: sim.Adversary{
		Inspect: func(_ int, peelings []sim.Peeling) { calls++; assert.Empty(t, peelings) },
		Keys:    func(k sim.Keyring) { calls++; assert.Empty(t, k.Identities) },
	}})
	assert.Equal(t, 5, calls)
}

// Under the race detector, the unguarded log also shows that no hooks overlap.
func TestHooksAreCalledInOrderAndTheirViewRepeats(t *testing.T) {
	view := func(workers int) (calls, seen []string) {
		note := func(hook string, round int) { calls = append(calls, fmt.Sprint(hook, round)) }
		run(t, 1, sim.Session{Protocol: smallActive, Workers: workers, Adversary: sim.Adversary{
			Corrupt: []onion.PartyID{3, 0},
			Keys: func(k sim.Keyring) {
				note("keys", 0)
				assert.Equal(t, []onion.PartyID{0, 3}, slices.Sorted(maps.Keys(k.Identities)))
			},
			Watch:  func(round int, _ []sim.Transmission) { note("watch", round) },
			Tamper: func(round int, links []sim.Transmission) []sim.Transmission { note("tamper", round); return links },
			Inspect: func(round int, peelings []sim.Peeling) {
				note("inspect", round)
				for _, p := range peelings {
					seen = append(seen, fmt.Sprint(p.Party, p.Own, p.Peeled.Next, p.Peeled.Nonce))
				}
			},
		}})
		return calls, seen
	}
	calls, one := view(1)
	require.Len(t, calls, 13)
	assert.Equal(t, []string{"keys0", "watch1", "tamper1", "inspect1", "watch2"}, calls[:5])
	_, four := view(4)
	assert.NotEmpty(t, one)
	assert.Equal(t, one, four)
}

func TestAnActiveAdversaryDropsCopiesDelaysChangesAndInjects(t *testing.T) {
	network := must(sim.NewNetwork(4, aes, 1))
	var keys sim.Keyring
	var late sim.Transmission
	report := must(network.Run(t.Context(), sim.Session{Protocol: smallPassive, Input: mixtest.Ring(4, 1), Adversary: sim.Adversary{
		Keys: func(k sim.Keyring) { keys = k },
		Tamper: func(round int, links []sim.Transmission) []sim.Transmission {
			switch round {
			case 1:
				late = links[1]
				links[2].Onion[60] ^= 1
				return []sim.Transmission{links[2], links[3], links[3]}
			case 2:
				return append(links, late)
			case 4:
				hop := onion.Hop{ID: 2, Key: network.Directory().Member(2).OnionKey(), Context: keys.Contexts[3]}
				return append(links, sim.Transmission{To: 2, Onion: must(onion.FormOnion(keys.Params, []byte("!"), []onion.Hop{hop}))})
			}
			return links
		},
	}}))
	assert.Equal(t, [][][]byte{{{3}}, nil, {[]byte("!")}, nil}, report.Output)
	assert.Equal(t, []int{2, 1, 1}, []int{report.Stats.Invalid, report.Stats.Replayed, report.Unexpected})
}

func TestAnAdversaryWithKeysOutlastsTheAborts(t *testing.T) {
	report := run(t, 1, sim.Session{Protocol: smallActive, Adversary: sim.Adversary{
		Corrupt: []onion.PartyID{0},
		Keys:    func(sim.Keyring) {},
		Tamper:  func(int, []sim.Transmission) []sim.Transmission { return nil },
	}})
	assert.Equal(t, []int{4, 4}, []int{len(report.Aborts), report.Rounds})
}

func TestBadCorruptSets(t *testing.T) {
	for cause, corrupt := range map[string][]onion.PartyID{"4 is not among": {4}, "1 is listed twice": {1, 2, 1}} {
		_, err := must(sim.NewNetwork(4, aes, 1)).Run(t.Context(), sim.Session{Protocol: smallActive, Adversary: sim.Adversary{Corrupt: corrupt}})
		assert.ErrorContains(t, err, cause)
	}
}
