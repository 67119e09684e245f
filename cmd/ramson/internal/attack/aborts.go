package attack

import (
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

// Aborts drops onions of Π_a at random, in Trials sessions at each rate.
func (l *Lab) Aborts(ctx context.Context, rates []float64) ([]Loss, error) {
	if err := l.check("active"); err != nil {
		return nil, err
	}
	losses := make([]Loss, len(rates))
	for i, rate := range rates {
		chance, err := plan.AbortChance(l.parties(), l.active(), rate)
		if err != nil {
			return nil, err
		}
		losses[i] = Loss{rate, Comparison{Predicted: chance}, Comparison{Predicted: math.Pow(1-rate, float64(l.hops()+1))}}
	}
	aborted, delivered := make([]bool, len(rates)*l.Trials), make([]float64, len(rates)*l.Trials)
	err := l.each(len(aborted), func(i int, t trial) error {
		report, err := l.run(ctx, t, sim.Adversary{Tamper: func(_ int, links []sim.Transmission) []sim.Transmission {
			return slices.DeleteFunc(links, func(sim.Transmission) bool { return t.random.Float64() < rates[i/l.Trials] })
		}})
		if err == nil {
			aborted[i], delivered[i] = len(report.Aborts) > 0, float64(report.Delivered)/float64(report.Sent)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for i := range losses {
		from, to := i*l.Trials, (i+1)*l.Trials
		losses[i].Aborted.Estimate, losses[i].Delivered.Estimate = share(count(aborted[from:to]), l.Trials), mean(delivered[from:to])
	}
	return losses, nil
}

// Steps is how many drop rates [Lab.Rates] returns.
const Steps = 11

// Rates returns drop rates from 0, a round step apart, of which the last is all
// but sure to abort a session, or is 1.
func (l *Lab) Rates() ([]float64, error) {
	if err := l.check("active"); err != nil {
		return nil, err
	}
	rates := make([]float64, Steps)
	for unit := 1e9; ; unit /= 10 {
		for _, step := range []float64{10, 15, 20, 25, 30, 40, 50, 60, 80} {
			for i := range rates {
				rates[i] = min(1, float64(i)*step/unit)
			}
			last := rates[Steps-1]
			if chance, err := plan.AbortChance(l.parties(), l.active(), last); err != nil || chance >= 0.99 || last == 1 {
				return rates, err
			}
		}
	}
}

// active returns the parameters, in a lab that is checked for Π_a.
func (l *Lab) active() active.Params { return l.Protocol.(active.Params) }
