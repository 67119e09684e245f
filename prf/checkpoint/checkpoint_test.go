package checkpoint_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/internal/leaktest"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/prf"
	"github.com/ramson-project/ramson/prf/checkpoint"
)

// schedule is that of party self, under fixed pairwise keys.
func schedule(t *testing.T, p checkpoint.Params, session uint64, self int) []checkpoint.Checkpoint {
	keys := make([]*prf.Key, p.Parties)
	for peer := range keys {
		b := sha256.Sum256(fmt.Append(nil, min(self, peer), max(self, peer)))
		keys[peer], _ = prf.NewKey(b[:prf.KeySize])
	}
	s, err := checkpoint.Schedule(p, session, onion.PartyID(self), keys)
	require.NoError(t, err)
	return s
}

func TestPairsAgree(t *testing.T) {
	p := checkpoint.Params{Parties: 5, Rounds: 6, Checkpoints: 7}
	for self := range p.Parties {
		mine := schedule(t, p, 1, self)
		require.NotEmpty(t, mine)
		for _, c := range mine {
			assert.True(t, c.Round >= 1 && c.Round <= p.Rounds)
			peer := int(c.Peer)
			c.Peer = onion.PartyID(self)
			assert.Contains(t, schedule(t, p, 1, peer), c)
		}
	}
}

func TestSlots(t *testing.T) {
	for _, c := range [][3]int{{32, 26, 2}, {128, 20, 1}, {40, 20, 1}, {39, 20, 2}, {1, 3, 6}, {math.MaxInt32, 1, 1}, {0, 1, 0}} {
		assert.Equal(t, c[2], checkpoint.Params{Parties: c[0], Rounds: 1, Checkpoints: c[1]}.Slots(), c)
	}
}

// With one slot per peer, μ ≥ N would give the same count in every round.
func TestCountsAreBinomialInASmallNetworkToo(t *testing.T) {
	for _, parties := range []int{1, 4, 13, 100} {
		p := checkpoint.Params{Parties: parties, Rounds: 1000, Checkpoints: 10}
		tally := checkpoint.NewTally(schedule(t, p, 1, 0))
		var sum, squares float64
		for round := 1; round <= p.Rounds; round++ {
			n, _ := tally.Count(round)
			sum, squares = sum+float64(n), squares+float64((n-10)*(n-10))
		}
		assert.InEpsilon(t, 10, sum/1000, 0.04, "mean with %d parties", parties)
		assert.InEpsilon(t, 10*(1-10/float64(parties*p.Slots())), squares/1000, 0.15, "variance with %d parties", parties)
	}
}

// The paper's input, session + round, would repeat nonces between sessions.
func TestNoNonceRepeatsAcrossSessionsAndRounds(t *testing.T) {
	p := checkpoint.Params{Parties: 3, Rounds: 8, Checkpoints: 6}
	seen := map[[checkpoint.NonceSize]byte]bool{}
	for _, session := range []uint64{0, 1, 2, 3, 1 << 32} {
		for _, c := range schedule(t, p, session, 1) {
			require.False(t, seen[c.Nonce])
			seen[c.Nonce] = true
		}
	}
	assert.Greater(t, len(seen), 200)
}

func TestSelfPairsHideParity(t *testing.T) {
	p := checkpoint.Params{Parties: 4, Rounds: 3, Checkpoints: 2}
	var odd, oddWithoutSelf int
	for session := range uint64(400) {
		var all, others int
		for self := range p.Parties {
			for _, c := range schedule(t, p, session, self) {
				all++
				if int(c.Peer) != self {
					others++
				}
			}
		}
		odd, oddWithoutSelf = odd+all%2, oddWithoutSelf+others%2
	}
	assert.Zero(t, oddWithoutSelf)
	assert.InDelta(t, 200, odd, 35)
}

func TestBadArguments(t *testing.T) {
	key, _ := prf.NewKey(make([]byte, prf.KeySize))
	params := func(parties, rounds, checkpoints int) checkpoint.Params {
		return checkpoint.Params{Parties: parties, Rounds: rounds, Checkpoints: checkpoints}
	}
	for cause, c := range map[string]struct {
		p    checkpoint.Params
		self onion.PartyID
		keys []*prf.Key
	}{
		"Parties is 0":         {},
		"Rounds is 0":          {p: params(1, 0, 1)},
		"Rounds is 1025":       {p: params(1, 1025, 1)},
		"Checkpoints is 0":     {p: params(1, 1, 0)},
		"Checkpoints is 65537": {p: params(1, 1, 65537)},
		"1 keys for 2":         {params(2, 1, 1), 0, []*prf.Key{key}},
		"party 1 is not":       {params(1, 1, 1), 1, []*prf.Key{key}},
		"keys[1]":              {params(2, 1, 1), 0, []*prf.Key{key, nil}},
	} {
		_, err := checkpoint.Schedule(c.p, 1, c.self, c.keys)
		assert.ErrorContains(t, err, cause)
	}
}

func TestANonceCountsOnceAndOnlyInItsRound(t *testing.T) {
	a, b, c := [16]byte{1}, [16]byte{2}, [16]byte{3}
	tally := checkpoint.NewTally([]checkpoint.Checkpoint{{Round: 1, Nonce: a}, {Round: 1, Nonce: b}, {Round: 2, Nonce: c}})
	for _, nonce := range [][]byte{a[:], a[:], c[:], b[:1], nil, make([]byte, 16), append(b[:], 0)} {
		tally.Observe(1, nonce)
	}
	tally.Observe(2, b[:])
	tally.Observe(-1, b[:])
	for round, want := range [][2]int{{0, 0}, {2, 1}, {1, 1}, {0, 0}} {
		expected, missing := tally.Count(round)
		assert.Equal(t, want, [2]int{expected, missing}, "round %d", round)
	}
	for _, empty := range []*checkpoint.Tally{nil, {}} {
		empty.Observe(1, a[:])
		expected, _ := empty.Count(1)
		assert.Zero(t, expected)
	}
}

func TestATallyDoesNotPrintItsNonces(t *testing.T) {
	s := schedule(t, checkpoint.Params{Parties: 2, Rounds: 2, Checkpoints: 4}, 1, 0)
	assert.False(t, leaktest.Shows(checkpoint.NewTally(s), s[0].Nonce[:]))
}
