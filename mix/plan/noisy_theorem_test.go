package plan

import (
	"cmp"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/mix/noisy"
)

var thorough = flag.Bool("thorough", false, "enumerate larger networks too")

// theorem is Π_ν's for one session, by plain sums, as a reader would check it.
func theorem(parties, corrupt int, p noisy.Params, q []int, epsilon, lower float64) (lambda, beta, delta float64) {
	mean := func(f func(y float64) float64) (sum float64) {
		for y := 0.0; y < 4*lambda+200; y++ {
			sum += math.Exp(y*math.Log(lambda)-lambda-logFactorial(y)) * max(0, f(y))
		}
		return sum
	}
	lambda = float64(1+p.Noise) / float64(parties)
	kappa, hops := float64(corrupt)/float64(parties), float64(p.Hops)
	for i, q := range q {
		beta += math.Exp(logChoose(hops, float64(i))) * math.Pow(1-kappa, float64(i)) * math.Pow(kappa, hops-float64(i))
		beta += mean(func(y float64) float64 { return y - float64(q) }) / lambda
		lambda *= 1 + float64(p.Noise)/float64(q)
	}
	up := mean(func(y float64) float64 { return y/lambda - math.Exp(epsilon) })
	down := mean(func(y float64) float64 { return 1 - math.Exp(lower)*y/lambda })
	return lambda, beta, max(up+beta, down+math.Exp(lower)*beta)
}

func TestNoisyVector(t *testing.T) {
	goal, p, q := Target{Parties: 128, Corrupt: 0.2}, noisy.Params{Hops: 16, Noise: 21}, []int{5, 8, 14, 23, 35, 48}
	lambda, beta, delta := theorem(128, 25, p, q, math.Ln2, math.Ln2)
	prover := newProver(goal)
	c := prover.start(p.Noise)
	for _, q := range q {
		c = c.capped(q, p.Noise)
	}
	c.mix = prover.fewer(p.Hops, len(q))
	proved := prover.prove(c, math.Ln2, 1e-4).delta()
	for _, got := range [][]float64{{lambda, beta, delta}, {c.lambda, c.beta(), proved}} {
		assert.InEpsilonSlice(t, []float64{35.63828, 2.95380e-5, 9.61701e-5}, got, 2e-6)
	}
}

func TestWitnessesCheck(t *testing.T) {
	t.Parallel()
	r, useful := rand.New(rand.NewPCG(9, 9)), 0
	for range 20 {
		goal := Target{
			Parties: int(math.Exp2(2 + 20*r.Float64())), Corrupt: 0.1 * float64(r.IntN(5)),
			Epsilon: math.Exp2(7*r.Float64() - 3),
		}
		p := noisy.Params{Hops: int(math.Exp2(3 + 4.5*r.Float64())), Noise: 1 + r.IntN(40)}
		report, err := Evaluate(goal, p)
		require.NoError(t, err)
		w, err := FindWitness(goal, p)
		require.NoError(t, err)
		require.LessOrEqual(t, w.Epsilon, goal.Epsilon)

		lambda, beta, delta := theorem(goal.Parties, report.CorruptParties, p, w.Q, goal.Epsilon, w.Epsilon)
		require.InEpsilon(t, lambda, w.Lambda, 1e-12)
		require.GreaterOrEqual(t, w.Beta, beta)
		require.GreaterOrEqual(t, report.Delta, min(1, delta), "%+v %+v", goal, p)
		require.InEpsilon(t, delta, report.Delta, 1e-4, "%+v %+v", goal, p)
		if report.Delta < 1e-6 {
			useful++
		}
	}
	assert.Greater(t, useful, 3)
}

// A segment is an onion between honest hops, with the belief that it is the message.
type segment struct {
	belief    float64
	round, to int // where it ends; round is 0 until its hops are drawn
}

// A game is step 0 of Π_ν's proof, played perfectly. The honest parties come
// first, and party 0 is the recipient.
type game struct {
	parties, honest int
	noisy.Params
	payoff func(ratio float64) float64
	known  map[position]float64
}

type position struct {
	round    int
	segments [20]segment
}

// value returns the most that the adversary can expect as a round is sent.
func (g game) value(round int, segments []segment) (value float64) {
	segments = slices.SortedFunc(slices.Values(segments), func(a, b segment) int {
		return cmp.Or(cmp.Compare(a.round, b.round), cmp.Compare(a.to, b.to), cmp.Compare(a.belief, b.belief))
	})
	key := position{round: round}
	copy(key.segments[:len(segments)], segments)
	if value, ok := g.known[key]; ok {
		return value
	}
	defer func() { g.known[key] = value }()

	n := float64(g.parties)
	if len(segments) > 0 && segments[0].round == 0 {
		for end, chance := round, 1/n; end <= g.Hops+1; end, chance = end+1, chance*(n-float64(g.honest))/n {
			for to := 0; to < g.parties && chance > 0 && (to < g.honest || end > g.Hops); to++ {
				segments[0].round, segments[0].to = end, to
				if end > g.Hops {
					segments[0].to = min(to, 1) // only the recipient matters
				}
				value += chance * g.value(round, segments)
			}
		}
		return value
	}
	if round > g.Hops {
		ratio := 1.0
		for _, s := range segments {
			ratio += s.belief * (n*float64(1-s.to) - 1)
		}
		return g.payoff(ratio)
	}
	due := 0
	for due < len(segments) && segments[due].round == round {
		due++
	}
	for kept := range 1 << due {
		next := slices.Clone(segments[due:])
		for party := range g.honest {
			belief, count := 0.0, g.Noise
			for i, s := range segments[:due] {
				if s.to == party && kept>>i&1 == 1 {
					belief, count = belief+s.belief, count+1
				}
			}
			next = append(next, slices.Repeat([]segment{{belief: belief / float64(count)}}, count)...)
		}
		value = max(value, g.value(round+1, next))
	}
	return value
}

// exactDelta is the δ that the perfect adversary achieves.
func exactDelta(parties, corrupt int, p noisy.Params, epsilon float64) float64 {
	best := func(payoff func(float64) float64) float64 {
		g := game{parties, parties - corrupt, p, payoff, map[position]float64{}}
		return g.value(1, slices.Repeat([]segment{{belief: 1 / float64(1+p.Noise)}}, 1+p.Noise))
	}
	return max(
		best(func(ratio float64) float64 { return max(0, ratio-math.Exp(epsilon)) }),
		best(func(ratio float64) float64 { return max(0, 1-math.Exp(epsilon)*ratio) }))
}

func TestNoisyBoundAgainstThePerfectAdversary(t *testing.T) {
	t.Parallel()
	helped := 0
	type network struct{ parties, corrupt, hops, noise int }
	networks := []network{{2, 0, 2, 2}, {3, 0, 2, 1}, {3, 1, 2, 1}, {3, 1, 1, 5}, {2, 0, 1, 6}}
	if *thorough {
		networks = append(networks, []network{{2, 0, 3, 1}, {3, 1, 2, 2}, {4, 1, 2, 1}}...)
	}
	for _, c := range networks {
		p := noisy.Params{Hops: c.hops, Noise: c.noise}
		for _, epsilon := range []float64{0.05, math.Ln2} {
			exact := exactDelta(c.parties, c.corrupt, p, epsilon)

			goal := Target{Parties: c.parties, Corrupt: 0.01 * float64(c.corrupt), Epsilon: epsilon}
			report, err := Evaluate(goal, p)
			require.NoError(t, err)
			require.GreaterOrEqual(t, report.Delta, exact, "%+v", c)
			require.Greater(t, exact, report.Delta/20, "a weak adversary would show nothing")
			if report.Terms.Trim > 0 {
				helped++
			}
			for code := range 1 << (2 * c.hops) { // every q from 1 to 3, for each H
				q := []int{code % 4, code / 4 % 4, code / 16}[:c.hops]
				q = slices.DeleteFunc(q, func(q int) bool { return q == 0 })
				_, _, delta := theorem(c.parties, c.corrupt, p, q, epsilon, epsilon)
				require.GreaterOrEqual(t, delta, exact, "%+v %v", c, q)
			}
		}
	}
	assert.Greater(t, helped, 2, "the relays' noise must count, or only step 2 is tested")
}
