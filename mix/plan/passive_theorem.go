package plan

import (
	"math"

	"github.com/ramson-project/ramson/mix/plan/internal/stats"
)

// This file evaluates Π_p's theorem in docs/proofs.md, and uses its symbols. All
// values are logarithms. The sum over k is cut into ranges that each count as
// their worst, so that the work grows like log M.

const (
	// exactUpTo is the greatest k with a range to itself.
	exactUpTo = 64

	// watchedRanges is the number of ranges of s in B_k.
	watchedRanges = 128

	// logSlack is more than the rounding in a handful of log-factorials of up to
	// twice pki.MaxMembers.
	logSlack = 1e-6
)

// A shuffle is M onions that go through n servers, of which h are unwatched.
type shuffle struct{ onions, servers, unwatched float64 }

func (s shuffle) kappa() float64 { return (s.servers - s.unwatched) / s.servers }

// A spectrum is all that the bound needs besides the number of hops.
type spectrum []mode

// A mode bounds Σ (f^λ)² and β_λ over the shapes λ in one range of k.
type mode struct{ count, beta float64 }

// logDistance returns the bound on the total variation between two views.
func (sp spectrum) logDistance(hops int) float64 {
	sum := math.Inf(-1)
	for _, m := range sp {
		sum = logAdd(sum, m.count+float64(hops)*m.beta)
	}
	return sum / 2
}

// spectrum needs two onions and one unwatched server.
func (s shuffle) spectrum() spectrum {
	m, watched := s.onions, s.watched()
	modes := spectrum{{2 * math.Log(m-1), math.Log(shrink(m, s.servers, s.kappa()))}} // k = 1 is exact
	for lo, hi := 2.0, 2.0; lo < m; lo = hi + 1 {
		hi = lo
		if lo > exactUpTo {
			hi = math.Floor(lo + min(lo/16, (m-lo)/2))
		}
		modes = append(modes, mode{
			count: logSlack + min(logFactorial(m), 2*logChoose(m, hi)+logFactorial(hi)),
			beta:  min(0, logSlack+min(s.boundA(lo, hi), s.boundB(m-lo, watched))),
		})
	}
	return modes
}

// boundA bounds A_k for k from lo to hi.
func (s shuffle) boundA(lo, hi float64) float64 {
	m, h, kappa := s.onions, s.unwatched, s.kappa()
	hooks := logChoose(m-lo+hi/(m-hi), m-lo) // C(r + c, r) rises with r and with c
	if hi <= exactUpTo {
		coefficient, singles := math.Inf(-1), 0.0 // singles is C(M, j)·κ^j
		for j := 0.0; j <= hi; j++ {
			coefficient = logAdd(coefficient, singles+logRising(h-1, hi-j)-logFactorial(hi-j))
			singles += math.Log(kappa * (m - j) / (j + 1))
		}
		return hooks + coefficient - logChoose(m, hi)
	}
	// A coefficient of F is at most F(x)/x^k for any x, and nearest at the saddle.
	x := 0.5
	for step := 0.25; step > 0x1p-40; step /= 2 {
		if m*kappa*x/(1+kappa*x)+(h-1)*x/(1-x) > (lo+hi)/2 {
			x -= step
		} else {
			x += step
		}
	}
	at := func(k float64) float64 { return -k*math.Log(x) - logChoose(m, k) } // convex, so greatest at an end
	return hooks + m*math.Log1p(kappa*x) - (h-1)*math.Log1p(-x) + max(at(lo), at(hi))
}

// A watchedRange bounds the chance of a range of s, the number of onions that are
// at watched servers in a round.
type watchedRange struct{ most, chance float64 }

// watched returns ranges that cover every s, from the greatest down.
func (s shuffle) watched() []watchedRange {
	count := stats.Dist{N: s.onions, P: s.kappa()}
	if count.P == 0 {
		return []watchedRange{{}}
	}
	var ranges []watchedRange
	width, likeliest := math.Floor(count.N/watchedRanges)+1, math.Floor((count.N+1)*count.P)
	for hi := count.N; hi >= 0; hi -= width {
		lo := max(0, hi-width+1)
		ranges = append(ranges, watchedRange{hi, math.Log(hi-lo+1) + count.LogMass(min(max(likeliest, lo), hi))})
	}
	return ranges
}

// boundB bounds β_λ for every λ whose first row is at most r.
func (s shuffle) boundB(r float64, watched []watchedRange) float64 {
	sum, beta := math.Inf(-1), 0.0
	for _, w := range watched {
		beta = min(beta, s.g(s.onions-w.most, r)) // what holds for one s holds for any smaller
		sum = logAdd(sum, w.chance+beta)
	}
	return sum
}

// g bounds the theorem's g(m). The m! of its two factors cancel.
func (s shuffle) g(m, r float64) float64 {
	h := s.unwatched
	if m > h*r {
		return math.Inf(-1)
	}
	each, rows := math.Floor(m/h), math.Floor(m/r)
	evenSplit := -m*math.Log(h) - h*logFactorial(each) - (m-each*h)*math.Log(each+1)
	// By concavity, the full rows are at most as many copies of the middle one.
	return evenSplit + rows*logRising(h-(rows-1)/2, r) + logRising(h-rows, m-rows*r)
}

func logFactorial(x float64) float64 {
	log, _ := math.Lgamma(x + 1)
	return log
}

func logChoose(n, k float64) float64 { return logFactorial(n) - logFactorial(k) - logFactorial(n-k) }

// logRising returns ln x(x + 1)…(x + n − 1), for x = 0 or x ≥ 1. It rounds up by
// itself, since g multiplies its error by up to millions.
func logRising(x, n float64) float64 {
	if n == 0 {
		return 0
	}
	return logFactorial(x+n-1)*(1+0x1p-48) - logFactorial(x-1)
}

// logAdd returns ln(e^a + e^b).
func logAdd(a, b float64) float64 {
	a, b = max(a, b), min(a, b)
	if !(b > a-40) { // also when both are −∞; what is dropped is less than rounding
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}
