package attack

import (
	"context"

	"github.com/ramson-project/ramson/mix/sim"
)

// A player is an adversary for one trial. Its verdict is asked for when the
// session has ended.
type player struct {
	sim.Adversary
	verdict func() (verdict, error)
}

// A verdict is above 0 for the first input, below 0 for the second, and 0 for no
// idea.
type verdict struct {
	lean float64

	// tell is a sign that would settle the matter if parties had a flaw, and is
	// noise if not. The adversary believes it until it has been wrong once.
	tell float64

	// sure says that what the adversary saw cannot happen on the second input.
	sure bool
}

// inputs turns a trial's input into the first of a game's two, or the second.
type inputs func(t trial, first bool)

// swap is for most games: in the second input, the target and its partner exchange recipients. Both are permutations.
func swap(t trial, first bool) {
	if !first {
		t.input[t.target()][0].To, t.input[t.partner()][0].To = t.other, t.first
	}
}

// silence makes the inputs neighbours: in the second, the target sends no message.
func silence(t trial, first bool) {
	if !first {
		t.input[t.target()] = nil
	}
}

// An outcome is one trial of a game.
type outcome struct {
	verdict
	wasFirst, aborted bool
	coin              bool // the guess, if the verdict has none
}

// play runs a game: each trial has one of two inputs, chosen by a fair coin, and the adversary guesses which.
func (l *Lab) play(ctx context.Context, choose inputs, newPlayer func(cast) player) (Result, error) {
	outcomes := make([]outcome, l.Trials)
	err := l.each(l.Trials, func(i int, t trial) error {
		o := &outcomes[i]
		o.wasFirst, o.coin = t.random.IntN(2) == 0, t.random.IntN(2) == 0
		choose(t, o.wasFirst)
		p := newPlayer(t.cast)
		report, err := l.run(ctx, t, p.Adversary)
		if err != nil {
			return err
		}
		o.aborted = len(report.Aborts) > 0
		o.verdict, err = p.verdict()
		return err
	})
	return l.score(outcomes), err
}

// score turns verdicts into guesses. The adversary learns each answer only after
// its guess.
func (l *Lab) score(outcomes []outcome) Result {
	var right, aborted []float64
	trustsTell := true
	for _, o := range outcomes {
		guessFirst := o.coin
		if trustsTell && o.tell != 0 {
			guessFirst = o.tell > 0
			trustsTell = guessFirst == o.wasFirst
		} else if o.lean != 0 {
			guessFirst = o.lean > 0
		}
		right, aborted = append(right, oneIf(guessFirst == o.wasFirst)), append(aborted, oneIf(o.aborted))
	}
	success := share(right)
	r := Result{Success: &success.Value, Interval: success.Interval, Blind: 0.5, outcomes: outcomes}
	if l.profile().Name == "active" {
		r.Aborted = new(share(aborted).Value)
	}
	return r
}

// byInput estimates the mean of a sample from 0 to 1, over the trials of the first input and over those of the second.
func (r Result) byInput(sample func(outcome) float64) (first, second *Estimate) {
	samples := map[bool][]float64{}
	for _, o := range r.outcomes {
		samples[o.wasFirst] = append(samples[o.wasFirst], sample(o))
	}
	return new(share(samples[true])), new(share(samples[false]))
}
