package attack

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/plan"
	"github.com/ramson-project/ramson/mix/sim"
)

// A Loss is what one drop rate does to Π_a.
type Loss struct {
	Rate      float64    `json:"rate"`      // the chance that an onion is dropped, on each link
	Aborted   Comparison `json:"aborted"`   // the share of sessions in which some party aborted
	Delivered Comparison `json:"delivered"` // the share of messages; the prediction is for no abort
}

// Aborts drops onions of Π_a at random, in Trials sessions at each of some rising rates.
func (l *Lab) Aborts(ctx context.Context) (Result, error) { return l.abortsAt(ctx, l.rates()) }

func (l *Lab) abortsAt(ctx context.Context, rates []float64) (Result, error) {
	aborted, delivered := make([]float64, len(rates)*l.Trials), make([]float64, len(rates)*l.Trials)
	err := l.each(len(aborted), func(i int, t trial) error {
		lost := func(sim.Transmission) bool { return t.random.Float64() < rates[i/l.Trials] }
		drop := func(_ int, links []sim.Transmission) []sim.Transmission { return slices.DeleteFunc(links, lost) }
		report, err := l.run(ctx, t, sim.Adversary{Tamper: drop})
		if err == nil {
			aborted[i], delivered[i] = oneIf(len(report.Aborts) > 0), float64(report.Delivered)/float64(report.Sent)
		}
		return err
	})
	var losses []Loss
	for i, rate := range rates {
		chance, chanceErr := plan.AbortChance(l.parties(), l.active(), rate)
		err = cmp.Or(err, chanceErr)
		from, to := i*l.Trials, (i+1)*l.Trials
		losses = append(losses, Loss{rate, Comparison{share(aborted[from:to]), chance},
			Comparison{mean(delivered[from:to]), math.Pow(1-rate, float64(l.hops()+1))}})
	}
	return Result{Rates: losses}, err
}

// rates returns drop rates from 0, a round step apart, of which the last is all but sure to abort a session, or is 1.
func (l *Lab) rates() []float64 {
	rates := make([]float64, 11)
	for unit := 1e9; ; unit /= 10 {
		for _, step := range []float64{10, 15, 20, 25, 30, 40, 50, 60, 80} {
			for i := range rates {
				rates[i] = min(1, float64(i)*step/unit)
			}
			last := rates[len(rates)-1]
			chance, err := plan.AbortChance(l.parties(), l.active(), last)
			if err != nil || chance >= 0.99 || last == 1 { // abortsAt reports the error
				return rates
			}
		}
	}
}

// active returns the parameters of a lab for Π_a.
func (l *Lab) active() active.Params { return l.Protocol.(active.Params) }
