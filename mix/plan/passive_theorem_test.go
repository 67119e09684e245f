package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/passive"
)

func TestPermutationVectors(t *testing.T) {
	assert.InEpsilon(t, 5.431753e-13, math.Exp(shuffle{26, 6, 5}.spectrum().logDistance(57)), 1e-6)
	assert.InEpsilon(t, 5.418087e-13, math.Exp(shuffle{800, 32, 26}.spectrum().logDistance(46)), 1e-6)
	assert.InEpsilon(t, 4.594343e-13, math.Exp(shuffle{3_200_000, 2000, 1600}.spectrum().logDistance(54)), 1e-6)

	for parties, hops := range map[int]int{32: 58, 128: 49, 1000: 47, 10_000: 48, 1_000_000: 53} {
		goal := Target{Parties: parties, Corrupt: 0.2, Delta: 0x1p-40, Permutations: true}
		p, r, err := Plan(goal, passive.Params{})
		require.NoError(t, err)
		assert.Equal(t, hops, p.Hops, parties)
		assert.Equal(t, r.Terms.Permutations, r.Delta)

		goal.Permutations, goal.Meeting = false, true
		met, _, err := Plan(goal, passive.Params{})
		require.NoError(t, err)
		assert.Equal(t, p, met)
	}
}

func TestOnlyTracing(t *testing.T) {
	for _, c := range []struct {
		parties     int
		corrupt     float64
		given       passive.Params
		advice      string
		onlyTracing bool
	}{
		{10_000, 0.7, passive.Params{}, "lower the corrupt share", true},
		{1000, 0.2, passive.Params{Servers: mixtest.IDs(400)}, "use fewer servers", true},
		{32, 0.2, passive.Params{Hops: 57}, "58 hops, not the 57", true},
		{32, 0.1, passive.Params{Servers: mixtest.IDs(1)}, "add servers", true},
		{2, 0.1, passive.Params{}, "add parties", true},
		{32, 0.2, passive.Params{Hops: 5}, "58 hops, not the 5", false},
		{10_000, 0.99, passive.Params{}, "lower the corrupt share", false},
	} {
		goal := Target{Parties: c.parties, Corrupt: c.corrupt, Delta: 0x1p-40, Permutations: true}
		_, _, err := Plan(goal, c.given)
		require.ErrorIs(t, err, ErrUnreachable)
		assert.ErrorContains(t, err, c.advice)
		assert.Equal(t, c.onlyTracing, errors.Is(err, ErrOnlyTracing), err)

		goal.Permutations = false
		_, _, err = Plan(goal, c.given)
		assert.Equal(t, c.onlyTracing, err == nil, err)
	}
}

// orders returns every permutation of n.
func orders(n int) [][]int {
	if n == 0 {
		return [][]int{nil}
	}
	var all [][]int
	for _, rest := range orders(n - 1) {
		for i := range n {
			all = append(all, slices.Insert(slices.Clone(rest), i, n-1))
		}
	}
	return all
}

// exactViews follows the adversary's belief about which sender's onion is in which
// slot, through every way to send the slots to servers. For each number of hops,
// it returns the greatest distance between two inputs' views, and E χ².
func exactViews(onions, servers, watched, hops int) (distance, chiSquared []float64) {
	all, index := orders(onions), map[string]int{}
	for i, order := range all {
		index[fmt.Sprint(order)] = i
	}
	product := make([][]int, len(all)) // a after b
	for i, a := range all {
		for _, b := range all {
			ab := make([]int, onions)
			for x := range ab {
				ab[x] = a[b[x]]
			}
			product[i] = append(product[i], index[fmt.Sprint(ab)])
		}
	}

	// In a round, the unwatched servers together apply one of a group of moves.
	type round struct {
		moves  []int
		chance float64
	}
	var rounds []round
	ways := int(math.Pow(float64(servers), float64(onions)))
	for way := range ways {
		at := func(slot int) int { return way / int(math.Pow(float64(servers), float64(slot))) % servers }
		var moves []int
		for i, move := range all {
			possible := true
			for from, to := range move {
				possible = possible && (from == to || at(from) == at(to) && at(from) >= watched)
			}
			if possible {
				moves = append(moves, i)
			}
		}
		i := slices.IndexFunc(rounds, func(r round) bool { return slices.Equal(r.moves, moves) })
		if i < 0 {
			i, rounds = len(rounds), append(rounds, round{moves: moves})
		}
		rounds[i].chance += 1 / float64(ways)
	}

	type belief [24]float64
	beliefs := map[belief]float64{{1}: 1}
	for range hops {
		next := map[belief]float64{}
		for before, chance := range beliefs {
			for _, r := range rounds {
				var after belief
				for _, move := range r.moves {
					for order := range all {
						after[product[move][order]] += before[order] / float64(len(r.moves))
					}
				}
				next[after] += chance * r.chance
			}
		}
		beliefs = next
		apart, chi := make([]float64, len(all)), 0.0
		for b, chance := range beliefs {
			for order := range all {
				chi += chance * math.Pow(b[order]*float64(len(all))-1, 2) / float64(len(all))
				for input := range all {
					apart[input] += chance * math.Abs(b[order]-b[product[order][input]]) / 2
				}
			}
		}
		distance, chiSquared = append(distance, slices.Max(apart)), append(chiSquared, chi)
	}
	return distance, chiSquared
}

// A shape is a partition, padded with zeros.
type shape [9]int

// tableaux returns the number of semistandard tableaux of every shape with that
// content, by adding each letter's cells as a horizontal strip.
func tableaux(content []int) map[shape]float64 {
	counts := map[shape]float64{{}: 1}
	for _, cells := range content {
		next := map[shape]float64{}
		for old, count := range counts {
			var grow func(s shape, row, left int)
			grow = func(s shape, row, left int) {
				if left == 0 {
					next[s] += count
					return
				}
				for add := 0; row < len(s) && add <= left && (row == 0 || old[row]+add <= old[row-1]); add++ {
					s[row] = old[row] + add
					grow(s, row+1, left-add)
				}
			}
			grow(old, 0, cells)
		}
		counts = next
	}
	return counts
}

// exactModes returns f^λ and β_λ for every shape.
func exactModes(onions, servers, watched int) (dimension, beta map[shape]float64) {
	singles := func(n int) []int { return slices.Repeat([]int{1}, n) }
	dimension, beta = tableaux(singles(onions)), map[shape]float64{}
	loads := map[shape]float64{}
	var deal func(load shape, server, left int, chance float64)
	deal = func(load shape, server, left int, chance float64) {
		if server == servers-watched {
			slices.Sort(load[:])
			loads[load] += chance * math.Pow(float64(watched), float64(left)) / math.Gamma(float64(left+1))
			return
		}
		for n := 0; n <= left; n++ {
			load[server] = n
			deal(load, server+1, left-n, chance/math.Gamma(float64(n+1)))
		}
	}
	deal(shape{}, 0, onions, math.Gamma(float64(onions+1))/math.Pow(float64(servers), float64(onions)))
	for load, chance := range loads {
		left := onions
		for _, n := range load {
			left -= n
		}
		for s, count := range tableaux(append(load[:], singles(left)...)) {
			beta[s] += chance * count / dimension[s]
		}
	}
	return dimension, beta
}

func TestPermutationBoundAgainstExactViews(t *testing.T) {
	for _, c := range []struct{ onions, servers, watched, hops int }{
		{3, 2, 0, 8}, {3, 2, 1, 9}, {3, 3, 1, 9}, {4, 2, 0, 5}, {4, 3, 1, 4},
	} {
		distance, chiSquared := exactViews(c.onions, c.servers, c.watched, c.hops)
		dimension, beta := exactModes(c.onions, c.servers, c.watched)
		bound := shuffle{float64(c.onions), float64(c.servers), float64(c.servers - c.watched)}.spectrum()
		for i := range c.hops {
			sum := -1.0 // for the shape of one row
			for s, f := range dimension {
				sum += f * f * math.Pow(beta[s], float64(i+1))
			}
			require.InEpsilon(t, chiSquared[i], sum, 1e-7, "%+v", c)
			require.LessOrEqual(t, distance[i], math.Sqrt(sum), "%+v", c)
			require.LessOrEqual(t, math.Sqrt(sum), math.Exp(bound.logDistance(i+1))*(1+1e-9), "%+v", c)

			goal := Target{Parties: c.onions + c.watched, Corrupt: 0.01 * float64(c.watched), Permutations: true}
			r, err := Evaluate(goal, passive.Params{Hops: i + 1, Servers: mixtest.IDs(c.servers)})
			require.NoError(t, err)
			require.LessOrEqual(t, distance[i], r.Delta, "%+v", c)
		}
	}
}

func TestPermutationBoundAgainstEveryShape(t *testing.T) {
	for onions := 3; onions <= len(shape{}); onions += 2 {
		for _, n := range [][2]int{{1, 0}, {2, 0}, {2, 1}, {3, 1}, {5, 0}, {5, 3}, {7, 1}} {
			dimension, beta := exactModes(onions, n[0], n[1])
			bound := shuffle{float64(onions), float64(n[0]), float64(n[0] - n[1])}.spectrum()
			counts := make([]float64, onions)
			for s, f := range dimension {
				if k := onions - s[0]; k > 0 {
					counts[k] += f * f
					require.LessOrEqual(t, counts[k], math.Exp(bound[k-1].count)*(1+1e-12), "%v %v", s, n)
					require.LessOrEqual(t, beta[s], math.Exp(bound[k-1].beta)*(1+1e-12), "%v %v", s, n)
				}
			}
			assert.InDelta(t, beta[shape{onions - 1, 1}], math.Exp(bound[0].beta), 1e-12)
		}
	}
}

// Networks that can be enumerated never reach the ranges of k and s.
func TestRangesAgainstTheTheoremAsWritten(t *testing.T) {
	t.Parallel()
	for _, s := range []shuffle{{140, 12, 10}, {140, 60, 60}, {140, 3, 1}} {
		m, h := int(s.onions), s.unwatched
		series := make([]float64, m) // (1 + κx)^M/(1 − x)^(h−1)
		series[0] = 1
		for range m {
			for k := m - 1; k > 0; k-- {
				series[k] += s.kappa() * series[k-1]
			}
		}
		for range int(h) - 1 {
			for k := 1; k < m; k++ {
				series[k] += series[k-1]
			}
		}
		for k := 2; k < m; k++ {
			r := m - k
			a := math.Log(series[k]) - logChoose(s.onions, float64(k))
			for i := 1; i <= r; i++ {
				a += math.Log1p(float64(k) / float64(r*i))
			}
			if k <= exactUpTo {
				require.InDelta(t, a, s.boundA(float64(k), float64(k)), 1e-9)
			} else {
				lo, hi := max(exactUpTo+1, k-3), min(m-1, k+3)
				require.GreaterOrEqual(t, s.boundA(float64(lo), float64(hi)), a, "%v %d", s, k)
			}

			// The likeliest loads are even, and they and the shape grow a cell at a time.
			g := 0.0
			for cell := 0; cell < min(m, int(h)*r); cell++ {
				g += math.Log((h + float64(cell%r-cell/r)) / h / float64(cell/int(h)+1))
				require.GreaterOrEqual(t, s.g(float64(cell+1), float64(r))+1e-9, g, "%v %d %d", s, k, cell)
			}
		}
		total := 0.0
		for _, w := range s.watched() {
			total += math.Exp(w.chance)
		}
		assert.GreaterOrEqual(t, total, 1.0)
	}
}
